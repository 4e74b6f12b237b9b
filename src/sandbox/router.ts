// Names each request's route, keeps a record of it, and lets a test stand in its way.
import { Rejection, type Reply, type Request, unknownRoute } from './replies.ts';

const ROUTES = {
  discovery: /^GET \/\.well-known\/openid-configuration$/,
  token: /^POST \/oauth\/token$/,
  version: /^GET \/ledger\/v2\/version$/,
  end: /^GET \/ledger\/v2\/state\/ledger-end$/,
  user: /^GET \/ledger\/v2\/authenticated-user$/,
  rights: /^GET \/ledger\/v2\/users\/[^/]+\/rights$/,
  synchronizers: /^GET \/ledger\/v2\/state\/connected-synchronizers$/,
  list: /^POST \/ledger\/v2\/state\/active-contracts$/,
  page: /^POST \/ledger\/v2\/state\/active-contracts-page$/,
  stream: /^WS \/ledger\/v2\/state\/active-contracts$/,
  pruned: /^GET \/ledger\/v2\/state\/latest-pruned-offsets$/,
  history: /^POST \/ledger\/v2\/updates\/get-updates-page$/,
  update: /^POST \/ledger\/v2\/updates\/update-by-offset$/,
  events: /^POST \/ledger\/v2\/events\/events-by-contract-id$/,
  prepare: /^POST \/ledger\/v2\/interactive-submission\/prepare$/,
  submit: /^POST \/ledger\/v2\/commands\/submit-and-wait-for-transaction$/,
  completions: /^POST \/ledger\/v2\/commands\/(command-)?completions$/,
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

export abstract class Router {
  readonly exchanges: Exchange[] = [];
  private readonly interceptors: { route: Route; interceptor: Interceptor; times: number }[] = [];

  protected abstract serve(route: Route, request: Request): Reply | Promise<Reply>;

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
        return route ? await this.serve(route, request) : unknownRoute(request);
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
}
