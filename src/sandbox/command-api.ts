// The routes that interpret a command, submit it, and tell what became of it.
import { completionOf, synchronizerTime, transactionOf } from './events.ts';
import { type Ledger, limited } from './ledger.ts';
import type { Participant } from './participant.ts';
import { encodePrepared, treeOf } from './prepared.ts';
import { keyNotHashable } from './rejections.ts';
import { ok, Rejection, type Reply, type Request, TIMELY, unknownRoute } from './replies.ts';
import {
  completionsRequest,
  decodeBody,
  legacyCompletionsRequest,
  prepareRequest,
  submitRequest,
} from './requests.ts';
import type { Store } from './store.ts';

const TOO_LONG = { status: 408, body: '' };

export class CommandApi {
  constructor(
    private readonly store: Store,
    private readonly participant: Participant,
    private readonly ledger: Ledger,
  ) {}

  prepare(request: Request): Reply {
    const commands = decodeBody(prepareRequest, request.body);
    if (!commands.readAs && !this.ledger.since(4))
      throw new Rejection(400, 'Invalid value for: body (readAs)');
    this.ledger.authorize(request, 'read', commands.actAs);
    this.ledger.userOf(request, commands.userId);
    this.ledger.requirePackages([commands.commands[0].ExerciseCommand.templateId]);
    const { tx, successor, trafficBytes: bytes } = this.participant.prepare(commands);
    const { hashingSchemeVersion = 'HASHING_SCHEME_VERSION_V2' } = commands;
    if (commands.hashingSchemeVersion && !this.ledger.since(5))
      throw new Rejection(400, 'Invalid value for: body (hashingSchemeVersion)');
    const usesKey = this.participant.flaws[successor.template]?.usesKey ?? false;
    if (usesKey && hashingSchemeVersion === 'HASHING_SCHEME_VERSION_V2') throw keyNotHashable();
    const costEstimation = {
      estimationTimestamp: new Date(this.store.now()).toISOString(),
      confirmationRequestTrafficCostEstimation: bytes,
      confirmationResponseTrafficCostEstimation: 0,
      totalTrafficCostEstimation: bytes,
    };
    return ok({
      preparedTransaction: encodePrepared(treeOf(tx, successor, usesKey), [...tx.used]),
      preparedTransactionHash: 'AAAA',
      hashingSchemeVersion,
      hashingDetails: null,
      ...(this.ledger.since(4) && { costEstimation }),
    });
  }

  async submit(request: Request): Promise<Reply> {
    const { commands } = decodeBody(submitRequest, request.body);
    this.ledger.authorize(request, 'act', commands.actAs);
    const user = this.ledger.userOf(request, commands.userId ?? '');
    this.ledger.requirePackages([commands.commands[0].ExerciseCommand.templateId]);
    const view = { parties: commands.actAs, matches: () => true };
    const answer = this.participant
      .submit(commands, user)
      .then((commit) => ok({ transaction: transactionOf(commit, view, this.ledger) }));
    let timer: NodeJS.Timeout | undefined;
    const timeout = new Promise<Reply>((resolve) => {
      timer = setTimeout(resolve, this.ledger.requestTimeoutMs, this.ledger.since(8) ? TOO_LONG : TIMELY);
    });
    return Promise.race([answer, timeout]).finally(() => clearTimeout(timer));
  }

  completions(request: Request): Reply {
    // The old route is deprecated from 3.5.7 on. When it will go is not known, so the sandbox takes it away at 3.8.
    const legacy = request.url.pathname.endsWith('/completions');
    if (legacy ? this.ledger.since(8) : !this.ledger.since(5, 7)) return unknownRoute(request);
    const { parties, beginExclusive } = decodeBody(
      legacy ? legacyCompletionsRequest : completionsRequest,
      request.body,
    );
    this.ledger.authorize(request, 'read', parties);
    const user =
      legacy && this.ledger.userOf(request, decodeBody(legacyCompletionsRequest, request.body).userId);
    const own = this.participant.completions.filter(
      (each) =>
        (!legacy || each.user === user) &&
        each.offset > beginExclusive &&
        each.commands.actAs.some((party) => parties.includes(party)),
    );
    const items: object[] = own.map((each) => ({ Completion: { value: completionOf(each, this.ledger) } }));
    // A checkpoint tells of offsets that held nothing for this reader.
    const { offset } = this.store;
    if (offset > (own.at(-1)?.offset ?? beginExclusive)) {
      const synchronizerTimes = [synchronizerTime(this.store.now())];
      items.push({ OffsetCheckpoint: { value: { offset, synchronizerTimes } } });
    }
    return ok(limited(items, request).map((completionResponse) => ({ completionResponse })));
  }
}
