import { CommandApi } from './command-api.ts';
import { HistoryApi } from './history-api.ts';
import { Identity } from './identity.ts';
import { Ledger } from './ledger.ts';
import { Participant } from './participant.ts';
import type { Reply, Request } from './replies.ts';
import { type Route, Router } from './router.ts';
import { Scan } from './scan.ts';
import { StateApi } from './state-api.ts';
import { Store } from './store.ts';
import { ACME, World } from './world.ts';

/** A simulated identity provider, participant and scan proxy. It is not Canton. */
export class Sandbox extends Router {
  readonly store = new Store();
  readonly identity = new Identity();
  readonly participant = new Participant(this.store);
  readonly ledger = new Ledger(this.identity);
  readonly scan = new Scan(this.store, this.identity);
  readonly world = new World(this.store);
  private readonly state = new StateApi(this.store, this.participant, this.ledger);
  readonly history = new HistoryApi(this.store, this.ledger);
  private readonly commands = new CommandApi(this.store, this.participant, this.ledger);

  private readonly handlers: Record<Route, (request: Request) => Reply | Promise<Reply>> = {
    discovery: (request) => this.identity.discovery(request),
    token: (request) => this.identity.grant(request),
    version: () => this.ledger.versionInfo(),
    user: (request) => this.ledger.user(request),
    rights: (request) => this.ledger.rights(request),
    end: (request) => this.state.end(request),
    synchronizers: (request) => this.state.synchronizers(request),
    list: (request) => this.state.list(request),
    page: (request) => this.state.page(request),
    stream: (request) => this.state.stream(request),
    pruned: (request) => this.history.pruned(request),
    history: (request) => this.history.page(request),
    update: (request) => this.history.update(request),
    events: (request) => this.history.events(request),
    prepare: (request) => this.commands.prepare(request),
    submit: (request) => this.commands.submit(request),
    completions: (request) => this.commands.completions(request),
    rules: (request) => this.scan.rules(request),
    rounds: (request) => this.scan.rounds(request),
  };

  protected serve(route: Route, request: Request): Reply | Promise<Reply> {
    return this.handlers[route](request);
  }

  /** The settings that point a client at this sandbox, served at `origin`. */
  settingsFor(origin: string): Record<string, string> {
    return {
      ISSUER: ACME,
      JSON_API_URL: `${origin}/ledger/`,
      SP_API_URL: `${origin}/api/validator`,
      OAUTH_OIDC_CONF_URL: `${origin}/.well-known/openid-configuration`,
      OAUTH_CLIENT_ID: this.identity.clientId,
      OAUTH_CLIENT_SECRET: this.identity.clientSecret,
      OAUTH_AUDIENCE: this.ledger.audience,
    };
  }
}
