// The yardstick: the program's requests, one after another, with Node's fetch and no checks.
// It knows only billings, does its arithmetic in floats, and trusts every answer.
import { env, ledger, scan } from './client.js';

const APP = '#utility-credential-app-v0:Utility.Credential.App.V0';
const cumulative = [
  '#splice-amulet:Splice.Amulet:Amulet',
  '#splice-amulet:Splice.Amulet:LockedAmulet',
  `${APP}.Model.Billing:CredentialBilling`,
  `${APP}.Service.User:UserService`,
].map((templateId) => ({
  identifierFilter: { TemplateFilter: { value: { templateId, includeCreatedEventBlob: false } } },
}));
const query = {
  activeAtOffset: (await ledger('state/ledger-end')).offset,
  eventFormat: { verbose: false, filtersByParty: { [env.ISSUER]: { cumulative } } },
};
let entries = await ledger('state/active-contracts', { ...query, verbose: false });
if (!Array.isArray(entries)) {
  entries = [];
  let pageToken;
  do {
    const page = await ledger('state/active-contracts-page', { ...query, pageToken });
    entries.push(...page.activeContracts);
    pageToken = page.nextPageToken;
  } while (pageToken);
}
const events = entries.map((entry) => entry.contractEntry.JsActiveContract.createdEvent);
const all = (entity) => events.filter(({ templateId }) => templateId.endsWith(`:${entity}`));
const round = (await scan('open-and-issuing-mining-rounds')).open_mining_rounds[1];

const depositOf = (billing) => Number(billing.createArgument.balanceState.currentDepositAmountCc);
const due = all('CredentialBilling').filter(
  (billing) => depositOf(billing) < env.CREDENTIAL_BILLING_TOPUP_MIN_AMULET_BALANCE,
);
const rules = due.length > 0 && (await scan('amulet-rules')).amulet_rules;
const coins = all('Amulet');
for (const [index, billing] of due.entries()) {
  const gap = env.CREDENTIAL_BILLING_TOPUP_MAX_AMULET_BALANCE - depositOf(billing);
  const ExerciseCommand = {
    templateId: `${APP}.Service.User:UserService`,
    contractId: all('UserService')[0].contractId,
    choice: 'UserService_TopUp',
    choiceArgument: {
      credentialBillingCid: billing.contractId,
      amountUsd: (gap * round.contract.payload.amuletPrice).toFixed(10),
      coinCids: [coins.shift().contractId],
      appTransferContext: {
        amuletRules: rules.contract.contract_id,
        openMiningRound: round.contract.contract_id,
      },
    },
  };
  const disclosedContracts = [rules, round].map(({ contract, domain_id }) => ({
    templateId: contract.template_id,
    contractId: contract.contract_id,
    createdEventBlob: contract.created_event_blob,
    synchronizerId: domain_id,
  }));
  const { transaction } = await ledger('commands/submit-and-wait-for-transaction', {
    commands: {
      commandId: `baseline-${index}`,
      actAs: [env.ISSUER],
      commands: [{ ExerciseCommand }],
      disclosedContracts,
    },
  });
  coins.push(
    transaction.events.find((event) => event.CreatedEvent?.templateId.endsWith(':Amulet')).CreatedEvent,
  );
}
