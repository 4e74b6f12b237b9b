import { readFileSync } from 'node:fs';

// The protobuf bindings make each message's type as they load. Marked as pure, those that are not used are left out.
export const onlyUsedMessages = {
  name: 'only-used-messages',
  setup: ({ onLoad }) =>
    onLoad({ filter: /core-ledger-proto.*\.js$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replace(
        /= new (\w+\$Type|ServiceType)\(/g,
        '= /* @__PURE__ */ new $1(',
      ),
    })),
};
