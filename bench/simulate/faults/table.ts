import type { Kind } from '../player.js';

/** A mistake that the simulator must catch: one piece of a built file under dist/src, and what replaces it. */
export interface Fault {
  name: string;
  file: string;
  find: string;
  replace: string;
  /** The kind of play that must catch it, if not `alarms`. */
  kind?: Kind;
}

export const FAULTS: Fault[] = [
  {
    name: 'chatter that stays on is not raised',
    file: 'episodes/evidence.js',
    find: "draft.raiseIfAcknowledged(episode, 'stayed on');",
    replace: ';',
  },
  {
    name: "a rule's shelf covers its whole node",
    file: 'episodes/shelving.js',
    find: ' && (shelf.rule_key ?? rule_key) === rule_key',
    replace: '',
  },
  {
    name: 'news restarts the page clock',
    file: 'cases/paging.js',
    find: 'unansweredSince(high) +',
    replace: 'Math.max(unansweredSince(high), ...high.map((one) => one.raised_at)) +',
  },
  {
    name: 'a step is told again when its forecast wobbles',
    file: 'cases/news.js',
    find: 'return hasReceded ? [] : [outside];',
    replace: 'return [];',
  },
  {
    name: 'the step at a day is not told',
    file: 'cases/news.js',
    find: 'if (!this.#reach(forecast, this.#stepOf(forecast)) ||',
    replace: 'if (!this.#reach(forecast, this.#stepOf(forecast)) || this.#stepOf(forecast) === 2 ||',
  },
  {
    name: 'a waiting reminder is not decided again',
    file: 'alarms/decide-post.js',
    find: 'const attended = await attendCases(inquiry, conditions, unique(rows.map((row) => row.subject_id)));',
    replace: `const attended = await attendCases(inquiry, conditions, unique(rows.map((row) => row.subject_id)));
      for (const row of rows) {
        const key = row.id + ' ' + row.subject_id + ' ' + row.created_at;
        const decided = (conditions.chat.decided ??= (turnsFor.decided ??= new Map()));
        const fresh = attended.find(({ call }) => call.caseId === row.subject_id && call.channel === row.channel);
        if (fresh?.call.reason === 'reminder') decided.set(key, fresh);
        else if (!fresh && decided.has(key)) attended.push(decided.get(key));
      }`,
  },
  {
    name: 'a new alert on an acknowledged machine is quiet',
    file: 'cases/channel-calls.js',
    find: 'toldRound === undefined && !is_repeat',
    replace: 'toldRound === undefined && !is_repeat && episodes.every((one) => one.acked_at === null)',
  },
  {
    name: 'changed advice is silent',
    file: 'episodes/coverage.js',
    find: "draft.raise(episode, 'advice changed');",
    replace: '',
  },
  {
    name: 'a sliding window raises as it fills',
    file: 'episodes/coverage.js',
    find: 'windowMs > 0 && isFilling ?',
    replace: 'false ?',
  },
  {
    name: 'a forecast that returns is told again',
    file: 'cases/news.js',
    find: "episode.kind === 'alert' && (!episode.chattering",
    replace: "episode.kind !== 'alert' || (!episode.chattering",
  },
  {
    name: 'a page stops as soon as its alert clears',
    file: 'cases/paging.js',
    find: 'const RINGS_ON_MS = HOUR;',
    replace: 'const RINGS_ON_MS = 0;',
  },
  {
    name: 'a forecast is paged however far off it is',
    file: 'cases/paging.js',
    find: 'const FORECAST_PAGES_WITHIN_MS = DAY;',
    replace: 'const FORECAST_PAGES_WITHIN_MS = 365 * DAY;',
  },
  {
    name: 'nobody is paged while Slack is down',
    file: 'cases/paging.js',
    find: 'const undelivered = unreached(told);',
    replace: 'const undelivered = new Map();',
  },
  {
    name: 'a case ends after a quiet hour',
    file: 'cases/case.js',
    find: 'export const OVER_AFTER_MS = DAY;',
    replace: 'export const OVER_AFTER_MS = DAY / 24;',
  },
  {
    name: 'a stop holds what is too high as well',
    file: 'episodes/stops.js',
    find: "reading?.direction === 'low'",
    replace: 'true',
    kind: 'rhythms',
  },
  {
    name: 'a start holds for one evaluation too many',
    file: 'episodes/stops.js',
    find: 'EVALUATIONS_TO_START = 3;',
    replace: 'EVALUATIONS_TO_START = 4;',
    kind: 'rhythms',
  },
  {
    name: 'a stop is an all-clear',
    file: 'episodes/stops.js',
    find: 'stops.some((stop) => wentWith(stop, episode))',
    replace: 'false',
    kind: 'rhythms',
  },
  {
    name: 'stopped time ends a case',
    file: 'cases/case.js',
    find: 'return stopped_at === null ? latest(',
    replace: 'return true ? latest(',
    kind: 'rhythms',
  },
  {
    name: 'each turn of a shelf is announced',
    file: 'alarms/actions/shelves.js',
    find: 'if (!repeats)\n            await tellChannels(',
    replace: 'await tellChannels(',
    kind: 'rhythms',
  },
  {
    name: 'turns ignore a change of the clocks',
    file: 'episodes/turns.js',
    find: '.set({ hour: Math.floor(minutes / 60) % 24, minute: minutes % 60 })',
    replace: '.plus({ minutes: minutes % MINUTES_A_DAY })',
    kind: 'rhythms',
  },
  {
    name: 'a check-back hides news',
    file: 'cases/channel-calls.js',
    find: 'if (untold[0])',
    replace: 'if (untold[0] && (theCase.later_until ?? 0) <= now)',
    kind: 'rhythms',
  },
  {
    name: 'follow-ups go on before a check-back',
    file: 'cases/owner-calls.js',
    find: 'later_until > checkedBackAt',
    replace: 'later_until > checkedBackAt && later_until <= lastWordAt + DAY',
    kind: 'rhythms',
  },
  {
    name: 'a shift that was taken over is still called',
    file: 'alarms/actions/shifts.js',
    find: "if (before)\n        await updateRow(trx, 'shifts', before.id, { ended_at: now });",
    replace: 'if (before)\n        return { shift: before, before };',
    kind: 'rhythms',
  },
  {
    name: 'a retried event acts twice',
    file: 'slack/threads/mentioned.js',
    find: "return isFirst ? 'new' : undefined;",
    replace: "return 'new';",
    kind: 'rhythms',
  },
];
