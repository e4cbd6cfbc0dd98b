import { describeAccess, describeDestinations, unknownSettings } from '../app/describe-settings.js';
import { allSecretsIn, inspectAllSettings } from '../app/external-destinations.js';
import { examineAnalyticsOs } from '../doctor/analyticsos.js';
import { examineDatabase } from '../doctor/database.js';
import { examineHandOff } from '../doctor/hand-off.js';
import { examineSlack } from '../doctor/slack.js';
import { type CheckResult, fault, note, ok } from '../runtime/check-result.js';
import { systemClock } from '../runtime/clock.js';
import { createLogger, scrubber } from '../runtime/logger.js';
import { openNetwork } from '../runtime/network.js';
import { readEnvironment } from '../settings/environment.js';
import type { SettingProblem } from '../settings/reader.js';
import type { Register } from '../store/register.js';
import { plural } from '../text/numbers.js';

const MARKS = { ok: 'ok   ', note: 'note ', fault: 'FAULT' };

export async function doctor({ sendTest = false }: { sendTest?: boolean }): Promise<void> {
  const env = readEnvironment();
  const { settings, problems } = inspectAllSettings(env);
  const scrub = scrubber(allSecretsIn(settings));
  const network = openNetwork(settings.proxy);
  let faults = 0;
  /** Prints one section. Its checks are skipped if `blocks` is true of any problem with the settings. */
  async function section(
    title: string,
    blocks: (problem: SettingProblem) => boolean,
    examine: () => Promise<CheckResult[]>,
  ): Promise<void> {
    const checks = problems.some(blocks) ? [note('Not checked until its settings are fixed.')] : await examine();
    console.log(
      `${title}\n${checks.map(({ level, text }) => `  ${MARKS[level]} ${scrub(text).replaceAll('\n', '\n        ')}`).join('\n')}`,
    );
    faults += checks.filter(({ level }) => level === 'fault').length;
  }
  const settingsSummary = [
    `All are valid. The plant's time zone is ${settings.zone}.`,
    describeAccess(settings),
    describeDestinations(settings),
  ];
  const settingChecks = [
    ...(problems.length > 0 ? problems.map(({ name, advice }) => fault(`${name} ${advice}`)) : settingsSummary.map(ok)),
    ...unknownSettings(env).map(note),
  ];
  const isProxy = ({ name }: SettingProblem): boolean => /proxy/i.test(name);
  await section(
    'Settings',
    () => false,
    async () => settingChecks,
  );
  let register: Register | undefined;
  await section(
    'Database',
    ({ name }) => name === 'DATABASE_URL',
    async () => {
      const examined = await examineDatabase(settings.databaseUrl);
      register = examined.register;
      return examined.checks;
    },
  );
  await section(
    'AnalyticsOS',
    (problem) => problem.service === 'analyticsos' || isProxy(problem),
    () => examineAnalyticsOs(settings, network),
  );
  await section(
    'Slack',
    (problem) => problem.service === 'slack' || isProxy(problem),
    () => examineSlack(settings, network, createLogger('silent', scrub)),
  );
  const context = {
    settings,
    network,
    clock: systemClock,
    signal: new AbortController().signal,
    replacements: {},
  };
  await section(
    'Outside Slack',
    (problem) => problem.service === 'hand-off' || isProxy(problem),
    () => examineHandOff(context, { sendsTests: sendTest, register }),
  );
  await network.close();
  console.log(faults > 0 ? `\n${plural(faults, 'fault')} to fix.` : '\nNo faults.');
  if (faults > 0) process.exitCode = 1;
}
