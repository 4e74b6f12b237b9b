// Stages an acceptance case on the participant. Each case has a payer and a DSO of its own.
import { format, parse, total } from '../../src/sandbox/decimal.ts';
import {
  activeContracts,
  allocateParty,
  asAdmin,
  call,
  completions,
  createUser,
  submit,
} from './json-api.js';
import * as payloads from './payloads.js';
import { participantSettings } from './settings.js';
import { StandIns } from './stand-ins.js';

const { TEMPLATES } = payloads;

const create = (template, createArguments) => ({
  CreateCommand: { templateId: TEMPLATES[template], createArguments },
});
const exercise = (template, { contractId }, choice, choiceArgument = {}) => ({
  ExerciseCommand: { templateId: TEMPLATES[template], contractId, choice, choiceArgument },
});

let counterparties;

export async function participantLedger({ right }) {
  // One after another: a busy node answers 503 to several at once.
  counterparties ??= [await allocateParty('operator'), await allocateParty('issuer')];
  const [operator, issuer] = counterparties;
  const [payer, dso] = [await allocateParty('payer'), await allocateParty('dso')];
  const parties = { payer, dso, operator, issuer };
  const everyone = Object.values(parties);
  const [stager, user] = [
    await createUser('stager', 'CanActAs', everyone),
    await createUser('top-up', right, [payer]),
  ];
  const { offset: start } = await asAdmin('/v2/state/ledger-end');

  const act = (...commands) => submit(stager, everyone, commands);
  const read = (template, party = dso) => activeContracts(stager, party, TEMPLATES[template]);
  const standIns = await new StandIns(read).start();

  let roundNumber = 100;
  async function replaceRounds(terms = {}) {
    const old = await read('OpenMiningRound');
    await act(
      ...old.map((round) => exercise('OpenMiningRound', round, 'Archive')),
      ...payloads.rounds(dso, (roundNumber += 3), terms).map((round) => create('OpenMiningRound', round)),
    );
  }
  await act(
    create('AmuletRules', payloads.amuletRules(dso)),
    create('UserService', { operator, user: payer, dso }),
  );
  await replaceRounds();

  async function transferContext() {
    const [rules] = await read('AmuletRules');
    const current = (await read('OpenMiningRound')).find(
      ({ createArgument }) => Number(createArgument.round.number) === roundNumber + 1,
    );
    return { amuletRules: rules.contractId, openMiningRound: current.contractId };
  }

  async function lock(holders, terms) {
    if (Number(terms.deposit) === 0) return [];
    const [{ contractId }] = await act(
      create('LockedAmulet', payloads.lockedAmulet(parties, holders, terms)),
    );
    return [contractId];
  }

  /** A contract has no key, so each is found by a field that no other has. */
  async function current({ template, field, value }) {
    return (await read(template, payer)).find(({ createArgument }) => createArgument[field] === value);
  }
  const feeReceivers = [operator, issuer, dso, payer];

  /** Charges the agreement's fee for each use, and pays out once more than `threshold` has accrued. */
  async function billUses(agreement, uses, threshold = 0, currentMigrationId) {
    const contract = await current(agreement);
    const { feeReceiver, credentialFeeBillingState } = contract.createArgument;
    const [preapproval] = await act(create('TransferPreapproval', payloads.preapproval(dso, feeReceiver)));
    await act(
      exercise('CommercialAgreement', contract, 'CommercialAgreement_BillCredentialFeeMultiUnfeatured', {
        transferContext: await transferContext(),
        transferPreapprovalCid: preapproval.contractId,
        numberOfBillings: String(uses),
        currentLedgerOffset: String(Number(credentialFeeBillingState.lastBilledOffset) + 1),
        payoutThresholdCc: String(threshold),
        currentMigrationId,
      }),
    );
  }

  return {
    payer,
    operator,
    router: standIns,
    env: (relayed) => ({
      ISSUER: payer,
      JSON_API_URL: relayed ? `${standIns.origin}/ledger` : participantSettings().url,
      SP_API_URL: `${standIns.origin}/api/validator`,
      OAUTH_OIDC_CONF_URL: `${standIns.origin}/.well-known/openid-configuration`,
      OAUTH_CLIENT_ID: user,
      OAUTH_CLIENT_SECRET: 'the-stand-in-takes-any',
    }),
    replaceRounds,

    async addCoins(amounts) {
      for (let from = 0; from < amounts.length; from += 50) {
        await act(
          ...amounts
            .slice(from, from + 50)
            .map((amount) => create('Amulet', payloads.amulet(parties, amount))),
        );
      }
    },
    async addBilling(terms) {
      await act(
        create('Credential', payloads.credential(parties, terms.credentialId)),
        create('CredentialBilling', payloads.billing(parties, await lock([operator, issuer], terms), terms)),
      );
      return { template: 'CredentialBilling', field: 'credentialId', value: terms.credentialId };
    },
    async revokeCredential(id) {
      const credential = await current({ template: 'Credential', field: 'id', value: id });
      await act(exercise('Credential', credential, 'Credential_Revoke', { actor: issuer }));
    },
    async addAgreement(terms) {
      const feeReceiver = feeReceivers.shift();
      const payload = payloads.agreement(parties, await lock([operator], terms), { ...terms, feeReceiver });
      await act(create('CommercialAgreement', payload));
      return { template: 'CommercialAgreement', field: 'feeReceiver', value: feeReceiver };
    },

    async bill(billing) {
      const argument = { appTransferContext: await transferContext() };
      await act(exercise('CredentialBilling', await current(billing), 'CredentialBilling_Bill', argument));
    },
    /** One credential fee of 0.1 USD, far below the payout threshold. */
    accrue: (agreement) => billUses(agreement, 1, 1000),
    billUses,
    async changeTerms(holder, { feePerUseUsd, feePerDayUsd }) {
      const contract = await current(holder);
      const { feeReceiver, credentialId, params } = contract.createArgument;
      if (feeReceiver) {
        const argument = { feeReceiver, utilityFees: { credentialBillingFeeUsd: String(feePerUseUsd) } };
        await act(exercise('CommercialAgreement', contract, 'CommercialAgreement_Modify', argument));
        return;
      }
      const wanted = { ...params, feePerDayUsd: { rate: String(feePerDayUsd) } };
      const [request] = await act(
        create('BillingParamsAdjustmentRequest', {
          operator,
          issuer,
          holder: payer,
          credentialId,
          params: wanted,
        }),
      );
      const argument = { credentialBillingCid: contract.contractId };
      await act(
        exercise(
          'BillingParamsAdjustmentRequest',
          request,
          'BillingParamsAdjustmentRequest_Accept',
          argument,
        ),
      );
    },
    /** To a party that receives no other agreement's fees. */
    async changeReceiver(agreement) {
      const contract = await current(agreement);
      const argument = {
        feeReceiver: feeReceivers.shift(),
        utilityFees: contract.createArgument.utilityFees,
      };
      await act(exercise('CommercialAgreement', contract, 'CommercialAgreement_Modify', argument));
      feeReceivers.push(agreement.value);
      agreement.value = argument.feeReceiver;
    },
    async topUp(agreement, to) {
      const coinCids = (await read('Amulet', payer)).map(({ contractId }) => contractId);
      const argument = { targetAmount: String(to), coinCids, transferContext: await transferContext() };
      await act(
        exercise('CommercialAgreement', await current(agreement), 'CommercialAgreement_LockCoin', argument),
      );
    },
    async close(agreement) {
      const argument = { transferContext: await transferContext(), actor: operator };
      await act(
        exercise('CommercialAgreement', await current(agreement), 'CommercialAgreement_Revoke', argument),
      );
    },
    async flush(holder) {
      const choice = `${holder.template}_FlushExpiredDeposit`;
      await act(exercise(holder.template, await current(holder), choice, { actor: payer }));
    },
    async takeExpiredCoin() {
      const locks = await read('LockedAmulet', payer);
      const expired = locks.filter(
        ({ createArgument }) => Date.parse(createArgument.lock.expiresAt) < Date.now(),
      );
      await act(...expired.map((coin) => exercise('LockedAmulet', coin, 'LockedAmulet_OwnerExpireLockV2')));
    },
    async mergeCoins() {
      const { amuletRules, openMiningRound } = await transferContext();
      const inputs = (await read('Amulet', payer)).map(({ contractId }) => ({
        tag: 'InputAmulet',
        value: contractId,
      }));
      await act(
        exercise('AmuletRules', { contractId: amuletRules }, 'AmuletRules_Transfer', {
          transfer: { sender: payer, provider: payer, inputs, outputs: [] },
          context: { openMiningRound, issuingMiningRounds: [], validatorRights: [] },
          expectedDso: dso,
        }),
      );
    },

    /** A request to the JSON API as the program's user. */
    ask: (path, body) => call(user, path, body),
    payload: async (holder) => (await current(holder)).createArgument,
    lockedCoin: async (id) =>
      (await read('LockedAmulet', payer)).find(({ contractId }) => contractId === id)?.createArgument,
    async balance() {
      const coins = await read('Amulet', payer);
      return format(total(coins.map(({ createArgument }) => parse(createArgument.amount.initialAmount))));
    },
    async completions() {
      return (await completions(user, payer, start)).map(({ updateId, status }) => ({
        updateId,
        code: status.code === 0 ? 'OK' : /^\w+/.exec(status.message)[0],
      }));
    },
  };
}
