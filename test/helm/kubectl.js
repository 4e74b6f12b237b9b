// A stand-in for kubectl, with only the calls of topup.sh. The cluster is a JSON file, and exec runs on this host.
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';

const [text, flag] = [{ type: 'string' }, { type: 'boolean' }];
const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    ...Object.fromEntries(
      ['namespace', 'from', 'dry-run', 'type', 'for', 'timeout', 'wait'].map((name) => [name, text]),
    ),
    ...{ f: text, o: text, p: text, i: flag, t: flag, local: flag },
  },
});
const [verb, target, ...rest] = positionals;
const cluster = JSON.parse(readFileSync(process.env.CLUSTER, 'utf8'));
const input = () => JSON.parse(readFileSync(0, 'utf8'));
const keyOf = ({ kind, metadata }) => `${kind.toLowerCase()}/${metadata.name}`;

function fail(message) {
  console.error(message);
  process.exit(1);
}

const find = (key) => cluster.objects.find((object) => keyOf(object) === key) ?? fail(`${key} not found`);

function change(what, objects) {
  writeFileSync(process.env.CLUSTER, JSON.stringify({ ...cluster, objects, [what]: true }));
  console.log(`job ${what}`);
}

const VERBS = {
  get: () => console.log(keyOf(find(target))),
  create() {
    if (flags.f) {
      cluster.job = input();
      return change('created', [...cluster.objects, cluster.job]);
    }
    const { spec } = find(flags.from).spec.jobTemplate;
    console.log(JSON.stringify({ kind: 'Job', metadata: { name: rest[0], ownerReferences: [{}] }, spec }));
  },
  patch() {
    const object = input();
    for (const { op, path, value } of JSON.parse(flags.p)) {
      const keys = path.split('/').slice(1);
      const last = keys.pop();
      keys.reduce((inner, key) => inner[key], object)[last] = op === 'add' ? value : undefined;
    }
    console.log(JSON.stringify(object));
  },
  wait: () => (cluster.isFull ? fail('timed out') : console.log(`${keyOf(find(target))} condition met`)),
  exec() {
    const variables = find(target).spec.template.spec.containers[0].env.map(({ name, value }) => [
      name,
      value,
    ]);
    const env = { ...Object.fromEntries(variables), PATH: process.env.PATH, TERMINAL: flags.i && flags.t };
    process.exitCode = spawnSync(rest[0], rest.slice(1), { env, stdio: 'inherit' }).status;
  },
  delete: () =>
    change(
      'deleted',
      cluster.objects.filter((object) => object !== find(target)),
    ),
};

if (verb !== 'patch' && (flags.namespace ?? 'default') !== cluster.namespace) fail('Not in this namespace');
VERBS[verb]();
