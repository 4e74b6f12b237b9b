import { claimsOf, DEFAULT_MAX_LIFE_SECONDS, describeToken, secondsLeft } from '../auth/claims.ts';
import { lacksActAs } from '../canton/ledger.ts';
import type { Network } from '../canton/network.ts';
import { AMULET, ON_LEDGER, packageOf } from '../canton/templates.ts';
import type { Config } from '../config/config.ts';
import type { Kind } from '../deposits/deposit.ts';
import { chooseRound, type Round } from '../deposits/round.ts';
import { asFault, Fault } from '../net/fault.ts';
import { shown } from '../net/http.ts';
import { printable, shortParty } from '../text/printable.ts';
import { checkHoldings } from './checkup-holdings.ts';
import { exitFor } from './outcome.ts';
import { NO_OPEN_ROUND } from './run.ts';

export type Finding =
  | { readonly status: 'ok' | 'warn' | 'skip'; readonly text: string }
  | { readonly status: 'fail'; readonly text: string; readonly exitCode: number };

export type Check = Finding & { readonly name: string };

const ok = (text: string): Finding => ({ status: 'ok', text });

/** Checks each link from sign-in to the wallets, and goes on wherever it can. Submits nothing. */
export class Checkup {
  constructor(
    private readonly config: Config,
    private readonly network: Network,
    private readonly signal: AbortSignal,
    private readonly report: (check: Check) => void,
  ) {}

  async run(): Promise<void> {
    const { ledger } = this.network;
    const { token, scanToken } = await this.signIn();
    const version = await this.check(
      'ledger',
      'Check JSON_API_URL.',
      () => ledger.version(this.signal),
      (found) =>
        /^3\.[345]\./.test(found)
          ? ok(`version ${found} at ${shown(this.config.ledgerUrl)}`)
          : { status: 'warn', text: `version ${found}; this tool is written for 3.3, 3.4 and 3.5` },
    );
    const offset =
      token && version
        ? await this.check(
            'ledger access',
            '',
            () => ledger.end(this.signal),
            (end) => ok(`the token is accepted; offset ${end}`),
          )
        : undefined;
    const parties = offset === undefined || !token ? [] : await this.partiesWithRights(token);
    const kinds = offset !== undefined && parties[0] ? await this.uploadedKinds(parties[0], offset) : [];
    if (parties.length === 0) this.skip('packages', 'access to the ledger for a party');
    const round = await this.round(scanToken !== undefined);
    this.clock();

    if (offset === undefined || kinds.length === 0) {
      this.skip('wallets', 'the packages');
      return;
    }
    const reads = [];
    for (const party of parties) {
      const holdings = await this.check(
        'contracts',
        '',
        () => ledger.holdings({ party, kinds, offset, signal: this.signal }),
        ({ contracts }) => ({
          status: contracts.length > 0 ? 'ok' : 'warn',
          text: `${shortParty(party)} pays for ${contracts.length}${contracts.length > 0 ? '' : '. Is ISSUER right?'}`,
        }),
      );
      if (holdings) reads.push(holdings);
    }
    checkHoldings(reads, { policy: this.config.policy, round, now: ledger.now() }).forEach(this.report);
  }

  private async signIn(): Promise<{ token?: string | undefined; scanToken?: string | undefined }> {
    const { oidc, ledgerTokens, scanTokens } = this.network;
    const discovered =
      !oidc ||
      (await this.check(
        'discovery',
        'Check OAUTH_OIDC_CONF_URL.',
        () => oidc.discover(this.signal),
        (metadata) =>
          ok(
            `issuer ${printable(metadata.issuer)}, token endpoint ${shown(new URL(metadata.token_endpoint))}`,
          ),
      ));
    if (!discovered) {
      this.skip('token', 'discovery');
      return {};
    }
    const token = await this.check(
      'token',
      '',
      () => ledgerTokens.get(this.signal),
      (found) => {
        const life = secondsLeft(found) ?? 0;
        return life > DEFAULT_MAX_LIFE_SECONDS
          ? {
              status: 'warn',
              text: `${describeToken(found)}. Canton 3.4 and later allow 5 minutes by default.`,
            }
          : ok(describeToken(found));
      },
    );
    if (scanTokens === ledgerTokens) return { token, scanToken: token };
    const scanToken = await this.check(
      'scan token',
      'Check SP_OAUTH_AUDIENCE.',
      () => scanTokens.get(this.signal),
      (found) => ok(describeToken(found)),
    );
    return { token, scanToken };
  }

  /** The parties that are worth reading: a user without actAs may well have no readAs either. */
  private async partiesWithRights(token: string): Promise<readonly string[]> {
    const { ledger } = this.network;
    let granted: string[];
    try {
      const user = await ledger.authenticatedUser(this.signal).catch(() => claimsOf(token)?.sub);
      if (user === undefined)
        throw new Fault('The token names no user.', { code: 'NO_USER', action: 'stop' });
      granted = await ledger.actAsParties(user, this.signal);
    } catch (error) {
      const text = `The user's rights cannot be listed, so only a run can tell. ${asFault(error).message}`;
      this.report({ name: 'actAs', status: 'warn', text });
      return this.config.parties;
    }
    return this.config.parties.filter((party) => {
      const refusal = new Fault(lacksActAs(party), { code: 'PERMISSION_DENIED', action: 'stop' });
      if (granted.includes(party)) this.report({ name: 'actAs', ...ok(shortParty(party)) });
      else this.fail('actAs', refusal, '');
      return granted.includes(party);
    });
  }

  /** The ledger names packages only when it refuses a read. */
  private async uploadedKinds(party: string, offset: number): Promise<Kind[]> {
    const probe = (name: string, kinds: Kind[]): Promise<unknown> =>
      this.check(
        'package',
        '',
        () => this.network.ledger.holdings({ party, kinds, offset, signal: this.signal }),
        () => ok(name),
      );
    if (!(await probe(packageOf(AMULET), []))) return [];
    const uploaded: Kind[] = [];
    for (const kind of this.config.policy.limits.keys()) {
      if (await probe(packageOf(ON_LEDGER[kind].template), [kind])) uploaded.push(kind);
    }
    return uploaded;
  }

  private async round(signedIn: boolean): Promise<Round | undefined> {
    const { scan, ledger } = this.network;
    const rules = signedIn
      ? await this.check(
          'scan proxy',
          'Check SP_API_URL.',
          () => scan.amuletRules(this.signal),
          () => ok(`serves AmuletRules at ${shown(this.config.scanUrl)}`),
        )
      : undefined;
    if (!signedIn) this.skip('scan proxy', 'a token');
    if (!rules) {
      this.skip('round', 'the scan proxy');
      return undefined;
    }
    const find = async (): Promise<Round> => {
      const criteria = {
        now: ledger.now(),
        openForMs: this.config.roundOpenForMs,
        dead: new Set<string>(),
        premature: new Map<string, number>(),
      };
      const round = chooseRound(await scan.rounds(this.signal), criteria);
      if (round) return round;
      throw new Fault(`${NO_OPEN_ROUND} Lower it, or check the clock.`, {
        code: 'NO_OPEN_ROUND',
        action: 'retry',
      });
    };
    return this.check('round', '', find, ({ number, price, closesAt }) => {
      const text = `${number} is open, at ${price.value.toFixed()} USD per CC`;
      return closesAt > ledger.now()
        ? ok(text)
        : {
            status: 'warn',
            text: `${text}, but was due to close. The scan proxy may be behind; check the validator.`,
          };
    });
  }

  private clock(): void {
    const skew = this.network.ledger.clockSkewMs;
    if (skew === undefined) {
      this.skip('clock', 'an answer from the ledger with a Date header');
      return;
    }
    const off = `${Math.round(Math.abs(skew) / 1000)} s ${skew < 0 ? 'ahead of' : 'behind'}`;
    this.report({
      name: 'clock',
      status: skew === 0 ? 'ok' : 'warn',
      text:
        skew === 0 ? "agrees with the participant's" : `${off} the participant's. Synchronise both with NTP.`,
    });
  }

  private async check<T>(
    name: string,
    advice: string,
    probe: () => Promise<T>,
    judge: (found: T) => Finding,
  ): Promise<T | undefined> {
    try {
      const found = await probe();
      this.report({ name, ...judge(found) });
      return found;
    } catch (error) {
      this.fail(name, asFault(error), advice);
      return undefined;
    }
  }

  private fail(name: string, fault: Fault, advice: string): void {
    // Most messages end in a remedy of their own.
    const text = /\b(OAUTH_\w+|\w+_URL)\b/.test(fault.message)
      ? fault.message
      : `${fault.message} ${advice}`.trim();
    this.report({ name, status: 'fail', text, exitCode: exitFor(fault) });
  }

  private skip(name: string, missing: string): void {
    this.report({ name, status: 'skip', text: `needs ${missing}` });
  }
}
