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

export function unknownRoute({ method, url }: Request): Reply {
  return { status: 404, body: { errors: [`HttpMethod(${method}), uri: ${url.href}`], status: 404 } };
}

/** The HTTP server's own answer to a request that takes too long. */
export const TIMELY = {
  status: 503,
  body: 'The server was not able to produce a timely response to your request.',
};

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
  readonly traceId: string | null;
  readonly context: object;
  readonly retryInfo: string | null;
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

interface Particulars {
  readonly contractIds?: readonly string[];
  readonly context?: Readonly<Partial<Record<string, string>>>;
  readonly status?: number;
  /** Replace those of the body. */
  readonly fields?: Partial<CantonErrorBody>;
}

export function cantonError(
  code: string,
  category: keyof typeof CATEGORIES,
  cause: string,
  extra: Particulars = {},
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
    ...extra.fields,
  });
}

export function maskedError(status: 401 | 403 | 500): Rejection {
  const traceId = randomBytes(16).toString('hex');
  return new Rejection(status, {
    code: 'NA',
    cause: 'A security-sensitive error has been received',
    correlationId: traceId,
    traceId,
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
