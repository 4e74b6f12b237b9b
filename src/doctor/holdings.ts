// The checks of what the parties have: services, wallets, caps and locks.
import { NO_HISTORY } from '../deposits/limits/recent-history.ts';
import { type Cc, inCc, NO_CC, sum, toCc } from '../deposits/amount.ts';
import { capAdvice, ceilingOf, noUserService, obstacle } from '../deposits/assess.ts';
import { balanceOf, isDeposit, label, userServiceFor } from '../deposits/deposit.ts';
import { inUtc, lockEndOf } from '../deposits/locks.ts';
import { type Decision, plan } from '../deposits/plan.ts';
import type { Round } from '../deposits/round.ts';
import { shortParty } from '../text/printable.ts';
import { type Doctor, fail, type Finding, needs, ok, warn } from './findings.ts';

/** Finds nothing by itself. The checks after it look at what a run would decide. */
export function makePlan({ config: { policy }, network, found }: Doctor): Finding[] {
  const { holdings, round, history = NO_HISTORY } = found;
  if (!holdings) return [];
  const decisions = plan({
    policy,
    holdings,
    round,
    history,
    now: network.ledger.now(),
    pending: [],
    lockedSoFar: NO_CC,
  });
  found.decisions = decisions.filter(({ verdict }) => verdict.state !== 'skipped');
  return [];
}

function hasBillings({ config, found }: Doctor): boolean {
  return config.policy.limits.has('CredentialBilling') && Boolean(found.holdings?.length);
}

function missingServices({ found: { decisions = [], holdings = [] } }: Doctor): string[] {
  const deposits = decisions.map(({ contract }) => contract).filter(isDeposit);
  const unserved = holdings.flatMap((own) =>
    deposits.filter((one) => one.party === own.party && one.needsUserService && !userServiceFor(one, own)),
  );
  return [...new Set(unserved.map(noUserService))];
}

export function checkUserServices(doctor: Doctor): Finding[] {
  const missing = missingServices(doctor).map(fail);
  return hasBillings(doctor) && missing.length === 0
    ? [ok('every billing has one with its operator')]
    : missing;
}

/** The least that the dearest deposit will need once it is due: from its minimum to its ceiling. */
export function dearestTopUp(
  decisions: readonly Decision[],
  round: Round | undefined,
): { name: string; needs: Cc } | undefined {
  const topUps = decisions.flatMap(({ contract, limits, verdict }) => {
    if (!round || !limits || !isDeposit(contract) || verdict.state === 'blocked') return [];
    return { name: label(contract), needs: ceilingOf(contract, limits, round.price).minus(limits.min) };
  });
  return topUps.sort((a, b) => b.needs.compare(a.needs))[0];
}

export function checkWallets({ config, found: { decisions = [], holdings = [], round } }: Doctor): Finding[] {
  const { reserve } = config.policy;
  return holdings.map(({ party, coins }) => {
    const own = decisions.filter(({ contract }) => contract.party === party);
    const balance = balanceOf(coins, round?.dso);
    const kept = reserve.positive ? `, with a reserve of ${inCc(reserve)}` : '';
    const needed = round ? `; due deposits need ${inCc(sum(own.map((each) => each.needs)), 'up')}` : '';
    const text = `${shortParty(party)} has ${inCc(balance)}${kept}${needed}`;
    const short =
      own.find(({ shortfall }) => shortfall?.passing === false) ?? own.find(({ shortfall }) => shortfall);
    if (short?.shortfall) {
      const why = `${text}. ${short.shortfall.text}`;
      return short.shortfall.passing ? warn(why) : fail(why);
    }
    const enough = balance.minus(reserve).above(dearestTopUp(own, round)?.needs.atLeast(NO_CC) ?? NO_CC);
    return enough
      ? ok(text)
      : warn(`${text}. That will not cover the next top-up. Send coin before a deposit falls due.`);
  });
}

export function checkCaps(doctor: Doctor): Finding[] {
  const { decisions = [], round } = doctor.found;
  if (!hasBillings(doctor)) return [];
  if (!round) return [needs('a round')];
  const low = decisions.flatMap(({ contract, limits }) => {
    const cap = isDeposit(contract) && contract.cap ? toCc(contract.cap, round.price) : undefined;
    return limits && cap?.below(limits.min) ? warn(`${label(contract)}: ${capAdvice(cap, limits)}`) : [];
  });
  return low.length > 0 ? low : [ok('no billing is capped below its minimum')];
}

export function checkLocks({ config, found: { holdings = [], decisions = [] } }: Doctor): Finding[] {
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
function blockage({ contract, verdict }: Decision, { holdings, round }: Doctor['found']): string | undefined {
  if (verdict.state === 'blocked') return verdict.reason;
  const own = holdings?.find(({ party }) => party === contract.party);
  return own && round && isDeposit(contract) ? obstacle(contract, own, round, 1) : undefined;
}

/** Whatever else a run would report as blocked, or warn of. */
export function checkEachContract(doctor: Doctor): Finding[] {
  const told = missingServices(doctor);
  return (doctor.found.decisions ?? []).flatMap((decision) => {
    const { contract, warning } = decision;
    const why = blockage(decision, doctor.found);
    const reason = why && !told.includes(why) ? why : undefined;
    const text = [`${label(contract)}:`, reason, warning].filter(Boolean).join(' ');
    if (reason) return fail(text);
    return warning ? warn(text) : [];
  });
}
