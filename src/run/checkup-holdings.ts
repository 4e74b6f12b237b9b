import { inCc, NO_CC, sum, toCc } from '../deposits/amount.ts';
import { capAdvice, type Circumstances, noUserService } from '../deposits/assess.ts';
import { balanceOf, type Holdings, isDeposit, label, userServiceFor } from '../deposits/deposit.ts';
import { type Contender, type Decision, plan } from '../deposits/plan.ts';
import { shortParty } from '../text/printable.ts';
import type { Check } from './checkup.ts';
import { EXIT } from './outcome.ts';

type Planned = readonly (readonly [Contender, Decision])[];

const failure = (name: string, text: string): Check => ({
  name,
  status: 'fail',
  text,
  exitCode: EXIT.needsPerson,
});

/** The checks that need only what has been read: services, wallets, caps and blocked contracts. */
export function checkHoldings(all: readonly Holdings[], circumstances: Circumstances): Check[] {
  const contenders = all.flatMap((holdings) =>
    holdings.contracts.map((contract): Contender => ({ contract, holdings, begun: false, turn: 'now' })),
  );
  const planned = [
    ...plan({ ...circumstances, contenders, holdings: all, holds: [], lockedSoFar: NO_CC }),
  ].filter(([, { verdict }]) => verdict.state !== 'skipped');
  const billings = circumstances.policy.limits.has('CredentialBilling');
  const services = billings && all.length > 0 ? checkUserServices(planned) : [];
  const told = new Set(services.map(({ text }) => text));
  return [
    ...services,
    ...all.map((holdings) => checkWallet(holdings, planned, circumstances)),
    ...(billings && all.length > 0 ? checkCaps(planned, circumstances) : []),
    ...planned.flatMap(([{ contract }, { verdict }]) =>
      verdict.state === 'blocked' && !told.has(verdict.reason)
        ? [failure('contract', `${label(contract)}: ${verdict.reason}`)]
        : [],
    ),
  ];
}

function checkUserServices(planned: Planned): Check[] {
  const missing = planned.flatMap(([{ contract, holdings }]) =>
    isDeposit(contract) && contract.needsUserService && !userServiceFor(contract, holdings)
      ? [noUserService(contract)]
      : [],
  );
  return missing.length > 0
    ? [...new Set(missing)].map((text) => failure('UserService', text))
    : [{ name: 'UserService', status: 'ok', text: 'every billing has one with its operator' }];
}

function checkWallet({ party, coins }: Holdings, planned: Planned, { policy, round }: Circumstances): Check {
  const fundings = planned.flatMap(([{ contract }, { funding }]) =>
    contract.party === party && funding ? [funding] : [],
  );
  const balance = balanceOf(coins, round?.dso);
  const reserve = policy.reserve.positive ? `, with a reserve of ${inCc(policy.reserve)}` : '';
  const needs = round ? `; due deposits need ${inCc(sum(fundings.map(({ needs }) => needs)), 'up')}` : '';
  const text = `${shortParty(party)} has ${inCc(balance)}${reserve}${needs}`;
  const shortfall = fundings.find((funding) => funding.shortfall)?.shortfall;
  if (shortfall) return failure('wallet', `${text}. ${shortfall}`);
  return balance.above(policy.reserve)
    ? { name: 'wallet', status: 'ok', text }
    : { name: 'wallet', status: 'warn', text: `${text}. Send coin before a deposit falls due.` };
}

function checkCaps(planned: Planned, { round }: Circumstances): Check[] {
  if (!round) return [{ name: 'caps', status: 'skip', text: 'needs a round' }];
  const low = planned.flatMap(([{ contract }, { limits }]): Check[] => {
    const cap = isDeposit(contract) && contract.cap ? toCc(contract.cap, round.price) : undefined;
    return limits && cap?.below(limits.min)
      ? [{ name: 'caps', status: 'warn', text: `${label(contract)}: ${capAdvice(cap, limits)}` }]
      : [];
  });
  return low.length > 0
    ? low
    : [{ name: 'caps', status: 'ok', text: 'no billing is capped below its minimum' }];
}
