// A top-up that does not come through the API, as the payer's wallet or an earlier run made it.
import { depositOf, exercise, type Holder, TOP_UP_CHOICES } from './choices.ts';
import { format, multiply, parse } from './decimal.ts';
import { blobOf, type Store } from './store.ts';
import { idByName, idByPackage, SYNCHRONIZER } from './templates.ts';
import { Transaction } from './transaction.ts';

/** Returns the coin that was paid as fees. */
export function topUpDirectly(store: Store, holder: Holder, to: bigint, commandId: string): bigint {
  const payer = holder.template === 'CredentialBilling' ? holder.payload.holder : holder.payload.user;
  const [[rules], [, round]] = [store.active(['AmuletRules']), store.active(['OpenMiningRound'])];
  if (!rules || !round) throw new Error('There is no round');
  const coinCids = store.active(['Amulet']).flatMap(({ id, payload }) => (payload.owner === payer ? id : []));
  const context = { amuletRules: rules.id, openMiningRound: round.id };
  const service = store.active(['UserService']).find(({ payload }) => payload.user === payer);
  const amountUsd = format(multiply(to - depositOf(holder), parse(round.payload.amuletPrice)));
  const command =
    holder.template === 'CredentialBilling'
      ? {
          templateId: idByName('UserService'),
          contractId: service?.id ?? '',
          choice: 'UserService_TopUp',
          choiceArgument: {
            credentialBillingCid: holder.id,
            amountUsd,
            coinCids,
            appTransferContext: context,
          },
        }
      : {
          templateId: idByName('CommercialAgreement'),
          contractId: holder.id,
          choice: TOP_UP_CHOICES.CommercialAgreement,
          choiceArgument: { targetAmount: format(to), coinCids, transferContext: context },
        };
  const disclosedContracts = [rules, round].map((contract) => ({
    templateId: idByPackage(contract.template),
    contractId: contract.id,
    createdEventBlob: blobOf(contract),
    synchronizerId: SYNCHRONIZER,
  }));
  const actAs = [payer];
  const tx = new Transaction(store, {
    commandId,
    actAs,
    disclosedContracts,
    commands: [{ ExerciseCommand: command }],
  });
  exercise(tx, command, {});
  const choice = TOP_UP_CHOICES[holder.template];
  store.commit(tx.consumed, tx.created, { choice, argument: command.choiceArgument, commandId, actAs });
  return tx.burnt;
}
