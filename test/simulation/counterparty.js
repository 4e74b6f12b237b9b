// All that the real choices let an operator or an issuer do alone, at any moment of a run.
import { depositOf } from '../../src/sandbox/choices.ts';
import { format } from '../../src/sandbox/decimal.ts';
import { Rejection } from '../../src/sandbox/replies.ts';
import { party } from '../../src/sandbox/templates.ts';

/** Gives a function that makes one counterparty act, on one contract or on all of its own at once. */
export function counterpartyOf({ sandbox, holders }, { pick, chance, amount, between }) {
  const { world, store } = sandbox;
  const drain = (holder) => world.bill(holder, format((depositOf(world.current(holder)) * 99n) / 100n));
  const newReceiver = (holder) =>
    world.changeTerms(holder, { feeReceiver: party(`receiver${between(0, 99)}`) });
  const end = (holder) => chance(0.3) && world.close(holder);
  const flush = (holder) => {
    try {
      world.flush(holder);
    } catch (error) {
      if (!(error instanceof Rejection)) throw error;
    }
  };
  const choices = {
    CommercialAgreement: [
      newReceiver,
      newReceiver,
      drain,
      (holder) => [drain(holder), newReceiver(holder)],
      (holder) => world.changeTerms(holder, { feePerUseUsd: amount(0, 100), feePerDayUsd: amount(0, 9) }),
      (holder) => world.accrue(holder, amount(0, 5)),
      end,
      flush,
    ],
    CredentialBilling: [
      drain,
      (holder) => world.bill(holder, amount(0, 50)),
      (holder) => world.distribute(holder, amount(1, 3000)),
      ({ payload }) => world.revokeCredential(payload.credentialId, payload.holder),
      end,
      flush,
    ],
  };

  return function act() {
    const chosen = pick(holders);
    const isAlike = ({ template, payload }) =>
      template === chosen.template && payload.operator === chosen.payload.operator;
    const sameForAll = chance(0.5) && pick(choices[chosen.template]);
    for (const holder of chance(0.6) ? holders.filter(isAlike) : [chosen]) {
      if (store.isActive(world.current(holder))) (sameForAll || pick(choices[holder.template]))(holder);
    }
  };
}
