// The yardstick for reading history: it fetches and parses the program's pages, and does nothing with them.
import { env, ledger } from './client.js';

const templateId = '#utility-credential-app-v0:Utility.Credential.App.V0.Model.Billing:CredentialBilling';
const cumulative = [
  { identifierFilter: { TemplateFilter: { value: { templateId, includeCreatedEventBlob: false } } } },
];
const request = {
  descendingOrder: true,
  endOffsetInclusive: (await ledger('state/ledger-end')).offset,
  maxPageSize: 500,
  updateFormat: {
    includeTransactions: {
      transactionShape: 'TRANSACTION_SHAPE_LEDGER_EFFECTS',
      eventFormat: { filtersByParty: { [env.ISSUER]: { cumulative } }, verbose: false },
    },
  },
};
let pageToken;
do {
  const page = await ledger('updates/get-updates-page', { ...request, pageToken });
  if (!page.updates) throw new Error(JSON.stringify(page));
  pageToken = page.nextPageToken;
} while (pageToken);
