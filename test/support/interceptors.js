// Ways to stand between the program and the sandbox. `pass` lets a request through.

export { TIMELY } from '../../src/sandbox/replies.ts';

export const BAD_GATEWAY = { status: 502, body: '<html><h1>502 Bad Gateway</h1></html>' };

/** What a gateway or an old participant answers for a route that it does not serve. */
export const noRoute = () => ({ status: 404, body: { errors: ['no such route'], status: 404 } });

export const never = () => new Promise(() => {});

export const drop = () => 'drop';

/** Does something before the server sees the request, then goes on with `next`. */
export const preceded =
  (action, next = (pass) => pass()) =>
  async (pass) => {
    await action();
    return next(pass);
  };

/** The server does its work, `action` follows, and the client gets a dead socket. */
export const answerLost = (action) => async (pass) => {
  await pass();
  action?.();
  return 'drop';
};

/** The client gets `answer` at once, while the server goes on working. */
export const answeredEarly = (answer) => (pass) => {
  void pass();
  return answer;
};

/** The client gets `answer`, and the request reaches the server only through `deliver`. */
export function heldBack(answer) {
  const interceptor = (pass) => {
    interceptor.deliver = pass;
    return answer;
  };
  return interceptor;
}

/** For the scan proxy's rounds: each is served with a price that many times its own. */
export const priceTimes = (factor) => async (pass) => {
  const reply = structuredClone(await pass());
  for (const { contract } of reply.body.open_mining_rounds)
    contract.payload.amuletPrice = (contract.payload.amuletPrice * factor).toFixed(10);
  return reply;
};
