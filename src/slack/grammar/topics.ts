/** The words that say which question a sentence asks, and those that only fill it out. */

/** The words that choose each command. The first entry that matches wins. */
export const TOPICS: [command: string, words: RegExp][] = [
  ['help', /help|commands|usage|how (do|can) i|how to/],
  ['export', /export|csv|download|spreadsheet|excel/],
  ['chart', /charts?|graphs?|plot|picture/],
  ['work orders', /work[ -]?orders?|wos?|repairs/],
  ['findings', /findings?|found/],
  ['why', /who (was|got|has been|is being|gets) (told|paged|called|notified)|paged|notified/],
  ['log', /log|audit|who (did|acked|acknowledged|muted|shelved|silenced|closed|changed)/],
  ['shelved', /shelved|shelves|shelf|muted|mutes|silenced|snoozed/],
  ['subscriptions', /subscriptions?|subscribed|routing/],
  ['accuracy', /accuracy|accurate/],
  ['digest', /digest|hand[ -]?over|summary|shift report/],
  ['report', /report|statistics|stats|kpis?/],
  ['mine', /mine|my (cases?|alerts|alarms|work)|assigned to me|i own/],
  ['predictions', /predictions?|predicted|forecasts?|fail|upcoming|coming/],
  [
    'alerts',
    /alerts?|alarms?|alarming|alerting|firing|happened|unacked|unacknowledged|acking|acknowledging|episodes|cases/,
  ],
  ['priorities', /priorities/],
  ['nodes', /nodes|sensors|tags/],
];

/** These choose a question only if the sentence names nothing. With a name, the answer is that machine's state. */
export const GENERAL_TOPICS: [command: string, words: RegExp][] = [
  ['status', /status|sync(ing|ed|s)?|bot|connected|connection|online|stale/],
  ['alerts', /wrong|problems?|trouble|issues?|broken|faults?|active|open|attention|urgent|high|happening|up|going on/],
  ['assets', /assets?|machines?|equipment|overview|plant|everything|things|health|ok(ay)?|list|all/],
];

const SMALL_WORDS = new Set(
  `a about all am an and any anybody anyone anything are as at bad be been by calculations can channel check could current
   currently data details did do does doing down due fine for from get give go going good got had happen has have hello hey hi
   history how i in info is it its just know last lately latest let level like likely look looking looks low many matter may me
   medium most much my need needed needs new next normal not now of on only or our owner owns past please pls priority
   readings recent recently right running see should show since so some something soon state still take tell nobody no one told page call called email emailed mail thanks that the
   their there these this those to too trend us value values versus view vs waiting want was we were what when where which who
   whose why will with work working worst would yet you & ?`.split(/\s+/),
);

const TOPIC_WORD = new RegExp(
  `^(${[...TOPICS, ...GENERAL_TOPICS].map(([, words]) => words.source).join('|')}|orders?|own|assigned|hand|over|acked|acknowledged|closed|changed|episode)$`,
);

export function isQuestionWord(key: string): boolean {
  const word = key.replace(/'(s|re|ll|ve|m)$|n't$/, '');
  return SMALL_WORDS.has(word) || /^(what|how|who)s$/.test(word) || TOPIC_WORD.test(word);
}

/** Whether `rest`, which is words in lower case, contains a match for the pattern as whole words. */
export function containsWords(rest: string, words: RegExp): boolean {
  return new RegExp(`(^| )(${words.source})('s)?( |$)`).test(rest);
}
