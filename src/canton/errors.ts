import * as z from 'zod/mini';
import { Fault } from '../net/fault.ts';
import { parseJson } from '../net/http.ts';
import { excerpt, printable } from '../text/printable.ts';
import { classOfCode, classOfStatus } from './error-classes.ts';
import { LedgerFault } from './ledger-fault.ts';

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

const sentence = (text: string): string => (/[.!?…]$/.test(text) ? text : `${text}.`);

/** The fault behind an error body or error frame. `status` is absent for a frame. */
export function faultOf(source: string, status: number | undefined, text: string): Fault {
  const error = cantonErrorSchema.safeParse(parseJson(text)).data;
  const traceId = traceIdOf(error);
  const trace = traceId ? ` Trace id ${traceId}.` : '';
  const refused = { action: 'stop', traits: ['credentials'], status, traceId } as const;
  if (status === 401 || error?.grpcCodeValue === UNAUTHENTICATED) {
    const message = `The token was refused by ${source}.${trace}`;
    return new Fault(message, { ...refused, code: 'UNAUTHENTICATED' });
  }
  if (status === 403 || error?.grpcCodeValue === PERMISSION_DENIED) {
    const message = `Permission was refused by ${source}${error ? '.' : `: ${sentence(excerpt(text))}`}${trace}`;
    return new LedgerFault(message, { ...refused, code: 'PERMISSION_DENIED', meaning: 'one-party' });
  }
  if (error) return faultOfError(error, status);
  const words = sentence(excerpt(text) || 'no text');
  return new Fault(`HTTP ${status ?? 'error'} from ${source}: ${words}`, {
    ...classOfStatus(status ?? 500, text),
    code: `HTTP_${status ?? 'ERROR'}`,
    status,
  });
}

/** The fault behind a rejected completion, whose message starts `CODE(category,correlation): `. */
export function faultOfCompletion(message: string, resources: string[] = [], traceId?: string): Fault {
  const [, code = 'REJECTED', category, cause = message] =
    /^(\w+)\((\d+),[^)]*\): (.*)$/s.exec(message) ?? [];
  const fault = faultOfError({ code, cause, traceId, resources, errorCategory: Number(category) }, undefined);
  // Whatever its code, a completion is the last word on its submission.
  return fault.action === 'unknown' ? fault.with({ action: 'retry', traits: [], meaning: undefined }) : fault;
}

function traceIdOf(error: CantonError | undefined): string | undefined {
  const id = error?.traceId ?? error?.context?.tid ?? error?.correlationId;
  return typeof id === 'string' && id !== '' ? printable(id, 64) : undefined;
}

function faultOfError(error: CantonError, status: number | undefined): LedgerFault {
  const { cause, context } = error;
  const category = MASKED_CATEGORIES[error.grpcCodeValue ?? 0] ?? error.errorCategory ?? undefined;
  const { remedy, ...errorClass } = classOfCode(error.code, cause + JSON.stringify(context), category);
  // A masked error has the code NA, and a failure outside Canton has free text for one.
  const code = /^[A-Z][A-Z0-9_]{2,80}$/.test(error.code) ? error.code : 'LEDGER_ERROR';
  const traceId = traceIdOf(error);
  const message = [
    `${code}: ${sentence(excerpt(cause))}`,
    typeof context?.sendError === 'string' && sentence(excerpt(context.sendError)),
    remedy,
    traceId && `Trace id ${traceId}.`,
  ];
  // The context is left out: it echoes the whole command, and so names the sound inputs too.
  const evidence = cause + JSON.stringify(error.resources ?? []);
  return new LedgerFault(message.filter(Boolean).join(' '), {
    ...errorClass,
    code,
    status,
    traceId,
    evidence,
  });
}
