import * as connections from './connections.ts';
import { checkContracts, checkPackages } from './contracts.ts';
import { type Doctor, failure, type CheckResult } from './results.ts';
import { checkHistory, checkLimit } from './limits.ts';
import { checkRehearsals, listUnchecked } from './rehearsal.ts';
import { checkSkips, checkTerms, checkUnusedRules } from './rules.ts';
import * as holdings from './holdings.ts';
import * as rights from './rights.ts';

type Check = (doctor: Doctor) => CheckResult[] | Promise<CheckResult[]>;

/** In order: a name, the check, and advice for when its request fails. */
const CHECKS: readonly (readonly [string, Check, string?])[] = [
  ['discovery', connections.checkDiscovery, 'Check OAUTH_OIDC_CONF_URL.'],
  ['token', connections.checkToken],
  ['scan token', connections.checkScanToken],
  ['ledger', connections.checkVersion, 'Check JSON_API_URL.'],
  ['ledger access', connections.checkAccess],
  ['user', rights.checkUser],
  ['actAs', rights.checkActAs],
  ['synchronizer', rights.checkSynchronizers],
  ['contracts', checkContracts],
  ['package', checkPackages],
  ['scan proxy', connections.checkRules, 'Check SP_API_URL.'],
  ['round', connections.checkRound],
  ['synchronizer', rights.checkCoinSynchronizer],
  ['clock', connections.checkClock],
  ['ledger', connections.checkProgress],
  ['history', checkHistory],
  ['skip', checkSkips],
  ['rules', checkUnusedRules],
  ['plan', holdings.makePlan],
  ['terms', checkTerms],
  ['UserService', holdings.checkUserServices],
  ['wallet', holdings.checkWallets],
  ['run limit', (doctor) => checkLimit('MAX_AMULET_PER_RUN', doctor.config.policy.runLimit, doctor)],
  ['daily limit', (doctor) => checkLimit('MAX_AMULET_PER_DAY', doctor.config.policy.dailyLimit, doctor)],
  ['credential', holdings.checkCredentials],
  ['caps', holdings.checkCaps],
  ['locks', holdings.checkLocks],
  ['contract', holdings.checkEachContract],
  ['rehearsal', checkRehearsals],
  ['not checked', listUnchecked],
];

/** Goes on after a failure wherever it can. Submits nothing. */
export async function* runChecks(doctor: Doctor): AsyncGenerator<[name: string, CheckResult]> {
  for (const [name, check, advice] of CHECKS) {
    const run = async (): Promise<CheckResult[]> => check(doctor);
    for (const result of await run().catch((error: unknown) => [failure(error, advice)]))
      yield [name, result];
    if (!doctor.signal.aborted) continue;
    yield ['not finished', failure(doctor.signal.reason)];
    return;
  }
}
