// What a platform may need of the pods.
import { describeWith } from '../support/requirements.js';
import { podOf, render, renderParent, valuesOf } from './chart.js';

/** A CronJob and a Deployment. */
const BOTH = {
  parties: [],
  workloads: [
    { name: 'job', parties: ['a::1'] },
    { name: 'service', parties: ['b::1'], mode: 'Deployment' },
  ],
};

/** The CronJob's pod, the Deployment's, and the two of helm test. */
const specsOf = ({ of, tests }) =>
  [...of('CronJob'), ...of('Deployment'), ...tests].map((each) => podOf(each).spec);

describeWith('helm')('the pods', () => {
  test('leave their ids to OpenShift and stay restricted, also under a parent chart', () => {
    const values = { ...valuesOf('cronjob'), ...BOTH, openShift: true };
    for (const rendered of [render(undefined, values), renderParent('topup', { topup: values })]) {
      expect(specsOf(rendered).map(({ securityContext }) => securityContext)).toEqual(
        Array(4).fill({ runAsNonRoot: true, seccompProfile: { type: 'RuntimeDefault' } }),
      );
    }
  });

  test("get the service account's token and extraArgs, each argument whole", () => {
    const extraArgs = ['--dotenv', '/vault/a b, #c: "d"', '--dotenv', '1'];
    const values = { ...BOTH, automountServiceAccountToken: true, extraArgs, jsonReport: true };
    const specs = specsOf(render('cronjob', values));
    expect(specs.map((spec) => [spec.automountServiceAccountToken, spec.containers[0].args])).toEqual([
      [true, ['run', '--json', ...extraArgs]],
      [true, ['daemon', '--json', ...extraArgs]],
      [true, ['doctor', ...extraArgs]],
      [true, ['doctor', ...extraArgs]],
    ]);
  });
});
