// A choice that is given a mining round reads its price with `OpenMiningRound_Fetch`, which the history can show.
import { archivedEvent, type View } from './events.ts';
import type { Contract, Store, Update } from './store.ts';

interface Node {
  readonly nodeId: number;
  readonly lastDescendantNodeId?: number;
}

type Event = Readonly<Record<string, Node>>;

type Argument = Partial<Record<'transferContext' | 'appTransferContext', { openMiningRound?: string }>>;

/** The fetch becomes the first node within the choice, so the later nodes move up by one. */
export function withRoundFetch(
  transaction: object,
  update: Update,
  view: View,
  store: Store,
): { events: readonly Event[] } {
  const plain = transaction as { events: readonly Event[] };
  const { transferContext, appTransferContext } = (update.argument ?? {}) as Argument;
  const round = store.find((transferContext ?? appTransferContext)?.openMiningRound ?? '');
  const [subject] = update.consumed;
  if (!view.exercises || !round || !subject) return plain;

  const events = plain.events.map(movedUp);
  // Whoever sees a choice sees all that happens within it.
  if (view.matches({ ...round, stakeholders: subject.stakeholders })) {
    const showsChoice = view.matches(subject);
    events.splice(showsChoice ? 1 : 0, 0, { ExercisedEvent: fetchOf(round, update.offset, view.parties) });
  }
  return { ...plain, events };
}

function movedUp(event: Event): Event {
  const moved = (nodeId: number): number => (nodeId > 0 ? nodeId + 1 : nodeId);
  const entries = Object.entries(event).map(([type, node]): [string, Node] => {
    const { nodeId, lastDescendantNodeId: last } = node;
    return [
      type,
      { ...node, nodeId: moved(nodeId), ...(last !== undefined && { lastDescendantNodeId: moved(last) }) },
    ];
  });
  return Object.fromEntries(entries);
}

function fetchOf(round: Contract, offset: number, parties: readonly string[]): Node {
  const exercise = {
    offset,
    nodeId: 1,
    interfaceId: null,
    choice: 'OpenMiningRound_Fetch',
    choiceArgument: { p: parties[0] },
    actingParties: parties,
    consuming: false,
    lastDescendantNodeId: 1,
    exerciseResult: round.payload,
    acsDelta: false,
  };
  return { ...archivedEvent(round, parties), ...exercise };
}
