import { OidcClient } from '../auth/oidc.ts';
import type { TokenTarget } from '../auth/provider-faults.ts';
import { cachedTokens, fileTokens, type TokenSource } from '../auth/token-source.ts';
import type { Config } from '../config/config.ts';
import type { SignIn } from '../config/sign-in.ts';
import type { Http } from '../net/http.ts';
import type { RetryPolicy } from '../net/retry.ts';
import { Api } from './api.ts';
import { Clock } from './clock.ts';
import { Ledger } from './ledger.ts';
import { ScanProxy } from './scan-proxy.ts';
import { History } from './updates/history.ts';

interface TokenSources {
  readonly oidc: OidcClient | undefined;
  readonly ledgerTokens: TokenSource;
  readonly scanTokens: TokenSource;
}

/** The clients of one process. They outlive a run, so that the service keeps its tokens. */
export interface Network extends TokenSources {
  readonly clock: Clock;
  readonly ledger: Ledger;
  readonly history: History;
  readonly scan: ScanProxy;
}

export function connect(config: Config, http: Http, retryPolicy: RetryPolicy): Network {
  const identity = tokenSourcesFor(config.signIn, http, retryPolicy);
  const ledger = {
    name: 'the ledger',
    url: config.ledgerUrl,
    urlSetting: 'JSON_API_URL',
    ownError: /^\s*\{\s*"errors"\s*:/,
    signIn: config.signIn,
    audienceSetting: 'OAUTH_AUDIENCE' as const,
    limitsTokenLife: true,
    tokens: identity.ledgerTokens,
  };
  const scan = {
    name: 'the scan proxy',
    url: config.scanUrl,
    urlSetting: 'SP_API_URL',
    ownError: /^\s*\{\s*"error"\s*:/,
    signIn: config.signIn,
    audienceSetting: 'SP_OAUTH_AUDIENCE' as const,
    limitsTokenLife: false,
    tokens: identity.scanTokens,
  };
  const api = new Api(ledger, http, retryPolicy);
  const clock = new Clock();
  return {
    ...identity,
    clock,
    ledger: new Ledger(api, clock, config.userId),
    history: new History(api),
    scan: new ScanProxy(new Api(scan, http, retryPolicy), clock),
  };
}

function tokenSourcesFor(signIn: SignIn, http: Http, retryPolicy: RetryPolicy): TokenSources {
  if (signIn.via === 'file') {
    const tokens = fileTokens(signIn.read, retryPolicy);
    return { oidc: undefined, ledgerTokens: tokens, scanTokens: tokens };
  }
  const oidc = new OidcClient(signIn, http, retryPolicy);
  const tokensFor = (target: TokenTarget): TokenSource =>
    cachedTokens((signal) => oidc.grant(target, signal));
  const ledgerTokens = tokensFor(signIn);
  const scan = { audience: signIn.scanAudience, scope: signIn.scanScope };
  const shared = scan.audience === signIn.audience && scan.scope === signIn.scope;
  return { oidc, ledgerTokens, scanTokens: shared ? ledgerTokens : tokensFor(scan) };
}
