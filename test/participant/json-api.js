// The tests' own client of the JSON Ledger API. It shares nothing with the program's.
import { createHmac, randomUUID } from 'node:crypto';
import { participantSettings } from './settings.js';

export const TOKEN_LIFE_SECONDS = 240;

export function tokenFor(user) {
  const { secret, audience } = participantSettings();
  const claims = { sub: user, aud: audience, exp: Math.floor(Date.now() / 1000) + TOKEN_LIFE_SECONDS };
  const signed = [{ alg: 'HS256', typ: 'JWT' }, claims]
    .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
    .join('.');
  return `${signed}.${createHmac('sha256', secret).update(signed).digest('base64url')}`;
}

/** A GET, or with a body a POST. Any answer but 200 is an error. */
export async function call(user, path, body) {
  const binary = body instanceof Uint8Array;
  const response = await fetch(participantSettings().url + path, {
    method: body ? 'POST' : 'GET',
    redirect: 'error',
    headers: {
      authorization: `Bearer ${tokenFor(user)}`,
      'content-type': binary ? 'application/octet-stream' : 'application/json',
    },
    body: binary ? body : JSON.stringify(body),
  });
  const text = await response.text();
  if (response.status !== 200) throw new Error(`${path} answered ${response.status}: ${text}`);
  return JSON.parse(text);
}

export const asAdmin = (path, body) => call(participantSettings().admin, path, body);

const unique = (hint) => `${hint}-${randomUUID().slice(0, 8)}`;

export async function allocateParty(hint) {
  return (await asAdmin('/v2/parties', { partyIdHint: unique(hint) })).partyDetails.party;
}

/** `right` is `CanActAs` or `CanReadAs`. */
export async function createUser(hint, right, parties) {
  const rights = parties.map((party) => ({ kind: { [right]: { value: { party } } } }));
  return (await asAdmin('/v2/users', { user: { id: unique(hint) }, rights })).user.id;
}

/** One transaction. Returns the created events. */
export async function submit(user, actAs, commands) {
  const { transaction } = await call(user, '/v2/commands/submit-and-wait-for-transaction', {
    commands: { commandId: randomUUID(), actAs, commands },
  });
  return transaction.events.flatMap(({ CreatedEvent }) => CreatedEvent ?? []);
}

export async function activeContracts(user, party, templateId) {
  const identifierFilter = { TemplateFilter: { value: { templateId, includeCreatedEventBlob: true } } };
  const { activeContracts, nextPageToken } = await call(user, '/v2/state/active-contracts-page', {
    eventFormat: { filtersByParty: { [party]: { cumulative: [{ identifierFilter }] } } },
  });
  if (nextPageToken) throw new Error(`More than a page of ${templateId}`);
  return activeContracts.map(({ contractEntry: { JsActiveContract } }) => ({
    ...JsActiveContract.createdEvent,
    synchronizerId: JsActiveContract.synchronizerId,
  }));
}

export async function completions(user, party, beginExclusive) {
  const path = '/v2/commands/completions?stream_idle_timeout_ms=1000';
  const items = await call(user, path, { parties: [party], beginExclusive });
  return items.flatMap(({ completionResponse }) => completionResponse.Completion?.value ?? []);
}
