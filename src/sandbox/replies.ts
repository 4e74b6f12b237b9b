import { randomBytes } from 'node:crypto';

export interface Request {
  readonly method: string;
  readonly url: URL;
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
  readonly body: string;
}

export type Reply =
  /** A body that is not a string is sent as JSON. */
  | { readonly status: number; readonly body: unknown; readonly headers?: Readonly<Record<string, string>> }
  /** WebSocket frames, then a close with that code, or a cut connection. */
  | { readonly frames: Iterable<unknown>; readonly close: number | 'cut' }
  | 'drop';

export const ok = (body: unknown): Reply => ({ status: 200, body });

/** Ends a request with an error reply. */
export class Rejection extends Error {
  constructor(
    readonly status: number,
    readonly body: string | CantonErrorBody,
  ) {
    super(typeof body === 'string' ? body : body.code);
  }
}

export interface CantonErrorBody {
  readonly code: string;
  readonly cause: string;
  readonly errorCategory: number;
  readonly grpcCodeValue: number;
  readonly resources: readonly string[][];
  readonly [field: string]: unknown;
}

/** The gRPC code and HTTP status of each category. */
const CATEGORIES = {
  1: [14, 503],
  2: [10, 409],
  3: [4, 504],
  8: [3, 400],
  9: [9, 400],
  10: [6, 409],
  11: [5, 404],
  12: [11, 400],
} as const;

export function cantonError(
  code: string,
  category: keyof typeof CATEGORIES,
  cause: string,
  extra: { contractIds?: readonly string[]; context?: Record<string, string>; status?: number } = {},
): Rejection {
  const [grpcCodeValue, status] = CATEGORIES[category];
  const traceId = randomBytes(16).toString('hex');
  return new Rejection(extra.status ?? status, {
    code,
    cause: cause.slice(0, 512),
    correlationId: null,
    traceId,
    context: {
      category: String(category),
      definite_answer: 'false',
      participant: 'sandbox',
      tid: traceId,
      ...extra.context,
    },
    resources: (extra.contractIds ?? []).map((id) => ['ErrorResource(CONTRACT_ID)', id]),
    errorCategory: category,
    grpcCodeValue,
    retryInfo: category <= 3 ? '1 second' : null,
    definiteAnswer: null,
  });
}

export function maskedError(status: 401 | 403 | 500): Rejection {
  return new Rejection(status, {
    code: 'NA',
    cause: 'A security-sensitive error has been received',
    correlationId: null,
    traceId: randomBytes(16).toString('hex'),
    context: {},
    resources: [],
    errorCategory: -1,
    grpcCodeValue: { 401: 16, 403: 7, 500: 13 }[status],
    retryInfo: null,
    definiteAnswer: null,
  });
}

export function damlFailure(
  message: string,
  id = 'UNHANDLED_EXCEPTION/DA.Exception.AssertionFailed:AssertionFailed',
): Rejection {
  const cause = `Interpretation error: Error: User failure: ${id} (error category 9): ${message}`;
  return cantonError('DAML_FAILURE', 9, cause, { context: { error_id: id } });
}

export function invalidArgument(why: string): Rejection {
  return cantonError('INVALID_ARGUMENT', 8, `The submitted request has invalid arguments: ${why}`);
}
