// Holds the sandbox's history to a participant's: `npm run test:canton` makes the same requests, and expects the same.
import { TEMPLATES } from '../participant/payloads.js';
import { LEDGER, stage } from './stage.js';

const PAGES = '/v2/updates/get-updates-page';

function formats(party) {
  const cumulative = [TEMPLATES.CredentialBilling, TEMPLATES.CommercialAgreement].map((templateId) => ({
    identifierFilter: { TemplateFilter: { value: { templateId, includeCreatedEventBlob: false } } },
  }));
  const eventFormat = { verbose: false, filtersByParty: { [party]: { cumulative } } };
  const shaped = (shape) => ({
    includeTransactions: { transactionShape: `TRANSACTION_SHAPE_${shape}`, eventFormat },
  });
  return { eventFormat, effects: shaped('LEDGER_EFFECTS'), delta: shaped('ACS_DELTA') };
}

/** Each event's choice, and whether a successor is made within the choice before it. */
const outline = ({ events }) =>
  events.map(({ ExercisedEvent, CreatedEvent }, index) => {
    if (ExercisedEvent) return ExercisedEvent.choice;
    return CreatedEvent.nodeId <= events[index - 1]?.ExercisedEvent.lastDescendantNodeId
      ? 'within'
      : 'created';
  });

/** A newer Canton may add fields, as 3.6 does with a transaction's `transactionHash`. */
const atLeast = (keys) => expect.arrayContaining(keys.split(' '));

test(`the history routes of ${LEDGER} answer as the program expects`, async () => {
  const s = await stage();
  const billing = await s.addBilling({ credentialId: 'gold', deposit: 250, daysUnbilled: 0.5 });
  await s.run();
  await s.bill(billing);
  await s.changeTerms(billing, { feePerDayUsd: 2 });
  const agreement = await s.addAgreement({ deposit: 5000 });
  await s.changeTerms(agreement, { feePerUseUsd: 1 });
  await s.billUses(agreement, 1);
  await s.close(agreement);

  const { eventFormat, effects, delta } = formats(s.payer);
  const { offset } = await s.ask('/v2/state/ledger-end');
  const request = {
    descendingOrder: true,
    endOffsetInclusive: offset,
    maxPageSize: 5,
    updateFormat: effects,
  };
  const first = await s.ask(PAGES, request);
  const last = await s.ask(PAGES, { ...request, pageToken: first.nextPageToken });
  const transactions = [...first.updates, ...last.updates].map(({ update }) => update.Transaction.value);
  expect(transactions.map(outline)).toEqual([
    ['CommercialAgreement_Revoke'],
    ['CommercialAgreement_BillCredentialFeeMultiUnfeatured', 'within'],
    ['CommercialAgreement_Modify', 'within'],
    ['created'],
    ['Archive', 'created'],
    ['CredentialBilling_Bill', 'within'],
    ['CredentialBilling_TopUp', 'within'],
    ['created'],
  ]);
  expect([first, last]).toMatchObject([
    { highestPageOffsetInclusive: offset, lowestPageOffsetExclusive: transactions[5].offset },
    { highestPageOffsetInclusive: transactions[5].offset, lowestPageOffsetExclusive: 0, nextPageToken: null },
  ]);

  const topUp = transactions[6];
  const [{ ExercisedEvent: exercised }, { CreatedEvent: created }] = topUp.events;
  expect(transactions.filter(({ commandId }) => commandId.startsWith('auto-topup-'))).toEqual([topUp]);
  expect([topUp, exercised, created].map(Object.keys)).toEqual([
    atLeast(
      'commandId effectiveAt events externalTransactionHash offset paidTrafficCost recordTime synchronizerId traceContext updateId workflowId',
    ),
    atLeast(
      'acsDelta actingParties choice choiceArgument consuming contractId exerciseResult implementedInterfaces interfaceId lastDescendantNodeId nodeId offset packageName templateId witnessParties',
    ),
    atLeast(
      'acsDelta contractId contractKey contractKeyHash createArgument createdAt createdEventBlob interfaceViews nodeId observers offset packageName representativePackageId signatories templateId witnessParties',
    ),
  ]);
  expect(created.createdAt).toBe(topUp.effectiveAt);

  const smaller = await s.ask(PAGES, {
    ...request,
    maxPageSize: 2,
    endOffsetInclusive: first.lowestPageOffsetExclusive,
  });
  expect(smaller.updates).toEqual(last.updates.slice(0, 2));
  const newer = await s.ask(PAGES, { ...request, beginOffsetExclusive: transactions[2].offset });
  expect([newer.updates.length, newer.nextPageToken]).toEqual([2, null]);
  for (const change of [{ endOffsetInclusive: offset - 1 }, { maxPageSize: 3 }]) {
    const other = s.ask(PAGES, { ...request, ...change, pageToken: first.nextPageToken });
    await expect(other).rejects.toThrow(/400.*INVALID_UPDATES_PAGE_TOKEN/);
  }
  await expect(s.ask(PAGES, { ...request, maxPageSize: 2001 })).rejects.toThrow(/400.*INVALID_ARGUMENT/);

  const lifeOf = (contractId) => s.ask('/v2/events/events-by-contract-id', { contractId, eventFormat });
  expect(await lifeOf(exercised.contractId)).toMatchObject({
    created: {
      createdEvent: { createArgument: { balanceState: { currentDepositAmountCc: '250.0000000000' } } },
    },
    archived: { archivedEvent: { offset: topUp.offset } },
  });
  expect((await lifeOf(transactions[4].events[1].CreatedEvent.contractId)).archived).toBeNull();
  await expect(
    lifeOf(
      created.contractId.replace(
        /^(.{20})./,
        (_, start) => `${start}${created.contractId[20] === 'a' ? 'b' : 'a'}`,
      ),
    ),
  ).rejects.toThrow(/404.*CONTRACT_EVENTS_NOT_FOUND/);

  const { update } = await s.ask('/v2/updates/update-by-offset', {
    offset: topUp.offset,
    updateFormat: delta,
  });
  const { commandId, events } = update.Transaction.value;
  expect([commandId, events.flatMap(Object.keys)]).toEqual([
    topUp.commandId,
    ['ArchivedEvent', 'CreatedEvent'],
  ]);
  expect(await s.ask('/v2/state/latest-pruned-offsets')).toMatchObject({ participantPrunedUpToInclusive: 0 });
});
