import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { folder, ROOT } from '../support/program.js';
import { describeWith } from '../support/requirements.js';
import { CHART, envOf, helm, objectsOf } from './chart.js';

/** Helm prints notes only at an install, so a copy of the chart renders them into an object. */
function withNotes(example, values, flags = []) {
  const copy = folder();
  cpSync(CHART, copy, { recursive: true });
  writeFileSync(
    join(copy, 'templates/notes.yaml'),
    '{ kind: Notes, metadata: {}, text: {{ include (print .Template.BasePath "/NOTES.txt") . | toJson }} }',
  );
  const { of } = objectsOf(helm(['template', 'prod', ...flags], example, values, copy));
  return { notes: of('Notes')[0].text, of };
}

describeWith('helm')('the notes', () => {
  test('of a CronJob give the shell function of the docs, a way to call it, and warn of an overlap', () => {
    const { notes } = withNotes('cronjob');
    const [documented] = /^topup\(\) \{$.*?^\}$/ms.exec(
      readFileSync(join(ROOT, 'docs/kubernetes.md'), 'utf8'),
    );
    expect(notes.replaceAll('kubectl --namespace canton', 'kubectl')).toContain(documented);
    expect(notes).toContain('topup prod-canton-auto-topup status');
    expect(notes).toContain('can overlap a scheduled one');
    expect(notes).not.toMatch(/DRY_RUN|must have that key/);
  });

  test('of a Deployment use its pod, and the schedule that it really has', () => {
    const { notes } = withNotes('deployment', {
      extraEnv: [{ name: 'AUTO_TOPUP_CRON_SCHEDULE', value: '@daily' }],
    });
    expect(notes).toContain('runs at "@daily" (Europe/Zurich)');
    expect(notes).toContain('exec deployment/prod-canton-auto-topup -- canton-auto-topup status');
    expect(notes).not.toContain('topup()');
  });

  test('give a flag that turns DRY_RUN off', () => {
    const values = { settings: { DRY_RUN: true } };
    const flags = /--set \S+/.exec(withNotes('cronjob', values).notes)[0].split(' ');
    const { notes, of } = withNotes('cronjob', values, flags);
    expect([envOf(of('CronJob')[0]).DRY_RUN, notes]).toEqual([
      'false',
      expect.not.stringContaining('DRY_RUN'),
    ]);
  });

  test.each([
    ['in extraEnv', { extraEnv: [{ name: 'DRY_RUN', value: 'yes' }] }],
    [
      'in this entry of workloads',
      { parties: [], workloads: [{ name: 'a', parties: ['a::1'], settings: { DRY_RUN: true } }] },
    ],
  ])('say so when DRY_RUN must be turned off %s', (place, values) => {
    const { notes } = withNotes('cronjob', values);
    expect([notes.includes(place), notes.includes('--set')]).toEqual([true, false]);
  });

  test('name a setting that only the Secret can still give', () => {
    expect(withNotes('cronjob', { settings: { OAUTH_CLIENT_ID: '' } }).notes).toContain(
      'no OAUTH_CLIENT_ID, so the Secret auto-topup must have that key',
    );
  });
});
