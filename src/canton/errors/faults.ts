// Turns an error reply or a rejected completion into a fault.
import * as z from 'zod/mini';
import { asFault, Fault } from '../../net/fault.ts';
import { parseJson } from '../../net/http.ts';
import { excerpt, printable, sentence, shortParty } from '../../text/printable.ts';
import { classOfCategory, classOfCode, classOfStatus, type ErrorClass } from './classes.ts';
import { ownSilence, silentPartiesIn } from './sentences.ts';

const cantonErrorSchema = z.object({
  code: z.string(),
  cause: z.string(),
  traceId: z.nullish(z.string()),
  correlationId: z.nullish(z.string()),
  context: z.nullish(z.record(z.string(), z.unknown())),
  resources: z.nullish(z.array(z.unknown())),
  errorCategory: z.nullish(z.number()),
  grpcCodeValue: z.nullish(z.number()),
});

type CantonError = z.output<typeof cantonErrorSchema>;

const UNAUTHENTICATED = 16;
const PERMISSION_DENIED = 7;

/** A masked error has no category, but these gRPC codes (invalid argument, unimplemented) stand for one each. */
const MASKED_CATEGORIES: Partial<Record<number, number>> = { 3: 8, 12: 14 };

/** The fault behind an error body or error frame of the server's own. `status` is absent for a frame. */
export function faultOf(source: string, status: number | undefined, text: string): Fault {
  const error = cantonErrorSchema.safeParse(parseJson(text)).data;
  const traceId = traceIdOf(error);
  const trace = traceSentence(traceId);
  const refused = { action: 'stop', traits: ['credentials'], status, traceId } as const;
  if (status === 401 || error?.grpcCodeValue === UNAUTHENTICATED) {
    return new Fault(`The token was refused by ${source}.${trace}`, { ...refused, code: 'UNAUTHENTICATED' });
  }
  if (status === 403 || error?.grpcCodeValue === PERMISSION_DENIED) {
    const message = `Permission was refused by ${source}${error ? '.' : `: ${sentence(excerpt(text))}`}${trace}`;
    return new Fault(message, {
      ...refused,
      code: 'PERMISSION_DENIED',
      traits: ['credentials', 'one-party'],
    });
  }
  if (error) return faultOfError(error, status);
  const message = `HTTP ${status ?? 'error'} from ${source}: ${sentence(excerpt(text) || 'no text')}`;
  const code = `HTTP_${status ?? 'ERROR'}`;
  return new Fault(message, { ...classOfStatus(status ?? 500, text), code, status });
}

export function isCantonError(text: string): boolean {
  return cantonErrorSchema.safeParse(parseJson(text)).success;
}

/** The fault behind a rejected completion, whose message starts `CODE(category,correlation): `. */
export function faultOfCompletion(
  message: string,
  more: Pick<CantonError, 'traceId' | 'context' | 'resources'> = {},
): Fault {
  const [, code = 'REJECTED', category, cause = message] =
    /^(\w+)\((\d+),[^)]*\): (.*)$/s.exec(message) ?? [];
  const fault = faultOfError({ ...more, code, cause, errorCategory: Number(category) }, undefined);
  // Whatever its code, a completion is the last word on its submission.
  return fault.action === 'unknown' ? fault.with({ action: 'retry', traits: [] }) : fault;
}

/** The same rejection, once more is known of its cause. */
export function reclassed(fault: Fault, { explain, ...errorClass }: ErrorClass): Fault {
  const { code, traceId, serverText = fault.message } = fault.details;
  const message = explain && `${code}: ${explain('')}${traceSentence(traceId)}`;
  return fault.with({ ...errorClass, serverText }, message);
}

/** A payer that is named as silent shows a fault of its own node, which every contract would meet. */
export function forPayer(fault: Fault, payer: string): Fault {
  if (!fault.details.silentParties?.includes(payer)) return fault;
  return reclassed(fault, { action: 'retry', traits: ['congested'], explain: () => ownSilence(payer) });
}

/** The ledger masks the reason for a 403. Any other error is passed on as it is. */
export function explainDenial(error: unknown, explanation: string): Fault {
  const fault = asFault(error);
  return fault.code === 'PERMISSION_DENIED' ? fault.with({}, `${fault.message} ${explanation}`) : fault;
}

export type Right = 'readAs' | 'actAs';

/** Either right allows a read. `needed` is the one that the caller's whole work takes. */
export function explainDeniedRead(error: unknown, party: string, needed: Right): Fault {
  const cause = `The token's user lacks both readAs and actAs for ${shortParty(party)}.`;
  return explainDenial(error, `${cause} Grant it ${needed} on the participant, or correct ISSUER.`);
}

const traceSentence = (traceId: string | undefined): string => (traceId ? ` Trace id ${traceId}.` : '');

function traceIdOf(error: CantonError | undefined): string | undefined {
  const id = error?.traceId ?? error?.context?.tid ?? error?.correlationId;
  return typeof id === 'string' && id !== '' ? printable(id, 64) : undefined;
}

function faultOfError(error: CantonError, status: number | undefined): Fault {
  const { context } = error;
  // A cause may begin with its own code again.
  const cause = error.cause.replace(/^[A-Z_]+\(\d+,\w*\): /, '');
  const detail = cause + JSON.stringify(context);
  const listed = classOfCode(error.code, detail);
  const category = MASKED_CATEGORIES[error.grpcCodeValue ?? 0] ?? error.errorCategory ?? undefined;
  const { remedy, explain, ...errorClass } = listed ?? classOfCategory(category, status);

  // A masked error has the code NA, and a failure outside Canton has free text for one.
  const code = /^[A-Z][A-Z0-9_]{2,80}$/.test(error.code) ? error.code : 'LEDGER_ERROR';
  const traceId = traceIdOf(error);
  const sendError = typeof context?.sendError === 'string' ? `: ${context.sendError}` : '';
  const serverText = sentence(excerpt(cause + sendError));
  const words = [explain?.(detail) ?? serverText, remedy].filter(Boolean).join(' ');
  return new Fault(`${code}: ${words}${traceSentence(traceId)}`, {
    ...errorClass,
    code,
    status,
    traceId,
    traits: [...(errorClass.traits ?? []), ...(listed ? (['listed'] as const) : [])],
    serverText: explain && serverText,
    silentParties: silentPartiesIn(detail),
    // The context is left out: it echoes the whole command, and so names the sound inputs too.
    evidence: cause + JSON.stringify(error.resources ?? []),
  });
}
