import { Identity } from './identity.ts';
import { LedgerApi, unknownRoute } from './ledger-api.ts';
import { Participant } from './participant.ts';
import { Rejection, type Reply, type Request } from './replies.ts';
import { Scan } from './scan.ts';
import { Store } from './store.ts';
import { ACME, World } from './world.ts';

const ROUTES = {
  discovery: /^GET \/\.well-known\/openid-configuration$/,
  token: /^POST \/oauth\/token$/,
  version: /^GET \/ledger\/v2\/version$/,
  end: /^GET \/ledger\/v2\/state\/ledger-end$/,
  user: /^GET \/ledger\/v2\/authenticated-user$/,
  rights: /^GET \/ledger\/v2\/users\/[^/]+\/rights$/,
  list: /^POST \/ledger\/v2\/state\/active-contracts$/,
  page: /^POST \/ledger\/v2\/state\/active-contracts-page$/,
  stream: /^WS \/ledger\/v2\/state\/active-contracts$/,
  submit: /^POST \/ledger\/v2\/commands\/submit-and-wait-for-transaction$/,
  completions: /^POST \/ledger\/v2\/commands\/completions$/,
  rules: /^GET \/api\/validator\/v0\/scan-proxy\/amulet-rules$/,
  rounds: /^GET \/api\/validator\/v0\/scan-proxy\/open-and-issuing-mining-rounds$/,
};

export type Route = keyof typeof ROUTES;

/** Stands between client and server. `pass` lets the request through and gives the server's own reply. */
export type Interceptor = (pass: () => Promise<Reply>, request: Request) => Reply | Promise<Reply>;

export interface Exchange {
  readonly route: Route | undefined;
  readonly request: Request;
  reply?: Reply;
}

/** A simulated identity provider, participant and scan proxy. It is not Canton. */
export class Sandbox {
  readonly store = new Store();
  readonly identity = new Identity();
  readonly participant = new Participant(this.store);
  readonly ledger = new LedgerApi(this.store, this.participant, this.identity);
  readonly scan = new Scan(this.store, this.identity);
  readonly world = new World(this.store);
  readonly exchanges: Exchange[] = [];
  private readonly interceptors: { route: Route; interceptor: Interceptor; times: number }[] = [];

  private readonly handlers: Record<Route, (request: Request) => Reply | Promise<Reply>> = {
    discovery: (request) => this.identity.discovery(request),
    token: (request) => this.identity.grant(request),
    version: () => this.ledger.versionInfo(),
    end: (request) => this.ledger.end(request),
    user: (request) => this.ledger.user(request),
    rights: (request) => this.ledger.rights(request),
    list: (request) => this.ledger.list(request),
    page: (request) => this.ledger.page(request),
    stream: (request) => this.ledger.stream(request),
    submit: (request) => this.ledger.submit(request),
    completions: (request) => this.ledger.completions(request),
    rules: (request) => this.scan.rules(request),
    rounds: (request) => this.scan.rounds(request),
  };

  /** Applies to the route's next `times` requests, after earlier interceptors are used up. */
  intercept(route: Route, interceptor: Interceptor, times = Infinity): void {
    this.interceptors.push({ route, interceptor, times });
  }

  clearInterceptors(): void {
    this.interceptors.length = 0;
  }

  requests(route: Route): Exchange[] {
    return this.exchanges.filter((exchange) => exchange.route === route);
  }

  async handle(request: Request): Promise<Reply> {
    const line = `${request.method} ${request.url.pathname}`;
    const route = (Object.keys(ROUTES) as Route[]).find((name) => ROUTES[name].test(line));
    const exchange: Exchange = { route, request };
    this.exchanges.push(exchange);

    const pass = async (): Promise<Reply> => {
      try {
        return route ? await this.handlers[route](request) : unknownRoute(request);
      } catch (error) {
        if (error instanceof Rejection) return error;
        throw error;
      }
    };
    const waiting = this.interceptors.find((each) => each.route === route && each.times > 0);
    if (waiting) waiting.times--;
    exchange.reply = await (waiting ? waiting.interceptor(pass, request) : pass());
    return exchange.reply;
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
