// The checks of what the parties have: services, wallets, caps and locks.
import { inCc, NO_CC, sum } from '../deposits/amount.ts';
import { balanceOf, isDeposit, label } from '../deposits/contracts/deposit.ts';
import { lockEndOf } from '../deposits/contracts/locks.ts';
import { lastsUntilPersonActs } from '../deposits/funding/shortages.ts';
import { NO_HISTORY } from '../deposits/limits/recent-history.ts';
import { capBelowMinimum } from '../deposits/needs/due.ts';
import { walletLow } from '../deposits/needs/early-warnings.ts';
import { missingUserService, obstacleTo } from '../deposits/needs/obstacles.ts';
import { type Decision, plan } from '../deposits/plan.ts';
import type { Obstacle } from '../deposits/reasons.ts';
import { explain } from '../outcome/explain.ts';
import { groupAlike } from '../outcome/grouping.ts';
import type { Reason } from '../outcome/reasons.ts';
import { shortParty } from '../text/printable.ts';
import { inUtc } from '../text/time.ts';
import { type CheckResult, type Doctor, explained, fail, needs, ok, warn } from './results.ts';

/** Finds nothing by itself. The checks after it look at what a run would decide. */
export function makePlan({ config: { policy }, network, found }: Doctor): CheckResult[] {
  const { holdings, round, history = NO_HISTORY } = found;
  if (!holdings) return [];
  const decisions = plan({
    policy,
    holdings,
    round,
    history,
    now: network.clock.now(),
    pending: [],
    lockedSoFar: NO_CC,
  });
  found.decisions = decisions.filter(({ verdict }) => verdict.state !== 'skipped');
  return [];
}

function hasBillings({ config, found }: Doctor): boolean {
  return config.policy.limits.has('CredentialBilling') && Boolean(found.holdings?.length);
}

function missingServices({ found: { decisions = [], holdings = [] } }: Doctor): Obstacle[] {
  const deposits = decisions.map(({ contract }) => contract).filter(isDeposit);
  const missing = holdings.flatMap((own) =>
    deposits
      .filter(({ party }) => party === own.party)
      .flatMap((deposit) => missingUserService(deposit, own) ?? []),
  );
  return groupAlike(missing, (reason) => reason).map(([first]) => first);
}

export function checkUserServices(doctor: Doctor): CheckResult[] {
  const missing = missingServices(doctor).map((reason) => explained([reason], doctor));
  return hasBillings(doctor) && missing.length === 0
    ? [ok('every billing has one with its operator')]
    : missing;
}

export function checkWallets({
  config,
  found: { decisions = [], holdings = [], round },
}: Doctor): CheckResult[] {
  const { reserve } = config.policy;
  const command = config.adviceCommand;
  return holdings.map(({ party, coins }) => {
    const own = decisions.filter(({ contract }) => contract.party === party);
    const balance = balanceOf(coins, round?.dso);
    const kept = reserve.positive ? `, with a reserve of ${inCc(reserve)}` : '';
    const needed = round ? `; due deposits need ${inCc(sum(own.map((each) => each.needs)), 'up')}` : '';
    const text = `${shortParty(party)} has ${inCc(balance)}${kept}${needed}`;
    const lasting = own.find(({ shortfall }) => shortfall.some(lastsUntilPersonActs));
    const short = lasting ?? own.find(({ shortfall }) => shortfall.length > 0);
    const after = balance.minus(sum(own.flatMap(({ steps }) => steps).map(({ cost }) => cost)));
    const low = round && walletLow({ party, after }, own, reserve, round.price);
    const remedies = [
      short && explain(short.shortfall, { command, subject: label(short.contract) }),
      low && explain([low], { command }),
    ].filter(Boolean);
    if (remedies.length === 0) return ok(text);
    return (lasting ? fail : warn)(`${text}. ${remedies.join(' ')}`);
  });
}

export function checkCaps(doctor: Doctor): CheckResult[] {
  const { decisions = [], round } = doctor.found;
  if (!hasBillings(doctor)) return [];
  if (!round) return [needs('a round')];
  const low = decisions.flatMap(({ contract, limits }) => {
    const reason = limits && isDeposit(contract) && capBelowMinimum(contract, limits, round.price);
    return reason ? explained([reason], doctor, `${label(contract)}: `) : [];
  });
  return low.length > 0 ? low : [ok('no billing is capped below its minimum')];
}

export function checkLocks({ config, found: { holdings = [], decisions = [] } }: Doctor): CheckResult[] {
  const locks = decisions.flatMap(({ contract }) => {
    const own = holdings.find(({ party }) => party === contract.party);
    const endsAt = own && isDeposit(contract) ? lockEndOf(contract, own) : undefined;
    return endsAt === undefined ? [] : { contract, endsAt };
  });
  const [first] = locks.sort((a, b) => a.endsAt - b.endsAt);
  if (!first) return [];
  const { renewalDays } = config.policy;
  const text = `the first to end is that of ${label(first.contract)}, on ${inUtc(first.endsAt)}`;
  if (renewalDays === 0) return [warn(`${text}. LOCK_RENEWAL_DAYS is 0, so a quiet deposit will lapse.`)];
  const due = decisions.filter(({ renewal }) => renewal).length;
  return [
    due > 0
      ? warn(`${text}. Run soon: ${due} ${due === 1 ? 'is' : 'are'} due for renewal.`)
      : ok(`${text}. Runs must come less than ${renewalDays} days apart.`),
  ];
}

/** Why a contract is blocked, or will be once it falls due. */
function blockage({ contract, verdict }: Decision, { holdings, round }: Doctor['found']): Reason | undefined {
  if (verdict.state === 'blocked') return verdict.reason;
  const own = holdings?.find(({ party }) => party === contract.party);
  return own && round && isDeposit(contract) ? obstacleTo(contract, own, round, 1) : undefined;
}

/** Whatever else a run would report as blocked, or warn of. */
export function checkEachContract(doctor: Doctor): CheckResult[] {
  return (doctor.found.decisions ?? []).flatMap((decision) => {
    const { contract, sideReasons } = decision;
    const reason = blockage(decision, doctor.found);
    // A missing UserService has a check of its own.
    const isBlocked = reason !== undefined && reason.code !== 'no-user-service';
    const reasons = isBlocked ? [reason, ...sideReasons] : sideReasons;
    if (reasons.length === 0) return [];
    const result = explained(reasons, doctor, `${label(contract)}: `);
    // A lock that has ended blocks, although its reason is a warning otherwise.
    return isBlocked ? fail(result.text) : result;
  });
}

export async function checkCredentials(doctor: Doctor): Promise<CheckResult[]> {
  const { lookout, found } = doctor;
  const { decisions = [] } = found;
  await lookout.finish();
  const billings = decisions
    .map(({ contract }) => contract)
    .filter(({ kind }) => kind === 'CredentialBilling');
  const revoked = billings.flatMap((contract) => {
    const reason = lookout.credentialRevoked(contract);
    return reason ? explained([reason], doctor, `${label(contract)}: `) : [];
  });
  const unread = [...lookout.unchecked].map((party) =>
    needs(`a read of the credentials of ${shortParty(party)}`),
  );
  const results = [...revoked, ...unread];
  return billings.length > 0 && results.length === 0 ? [ok('every billing has its credential')] : results;
}
