import { UserError } from '../runtime/errors.js';

/**
 * Parses the text of a `.env`. Node's own parser and the usual libraries skip or cut short what they do not understand,
 * and differently in each version. A dropped setting can open the plant to everyone, so this parser refuses any line
 * that it cannot read for certain.
 *
 * Each line is `NAME=value`, a comment that starts with #, or blank. A value may be in straight quotes, and a # outside
 * quotes starts a comment, except in the channel settings (see `readChannels`). If a name is set twice, the later value
 * counts. These are refused:
 * - any other line, two settings on one line, or a setting joined to the end of a value or comment;
 * - a quote that is curly, is never closed, or has more of the value after it;
 * - an unquoted # inside a value that may really contain one, such as a secret or a URL;
 * - a #word in place of an ID in AOS_OPERATORS;
 * - only separators in AOS_OPERATORS or AOS_ALLOWED_CHANNELS;
 * - an empty value for one of the bot's settings that an earlier line has set.
 */

const ASSIGNMENT = /^(?:export\s+)?([A-Za-z_][\w.-]*)\s*=(.*)$/s;
const STARTS_OUR_SETTING = /^\s*(?:export\s+)?(?:AOS_\w+|SLACK_\w+|DATABASE_URL)\s*=/;
const HOLDS_OUR_SETTING = /\s(?:AOS_\w+|SLACK_\w+|DATABASE_URL)=/;
/**
 * A setting joined to the text before it, as after appending to a file with no final newline. It must not match inside
 * longer names, such as TEST_DATABASE_URL and CHAOS_MODE.
 */
const RUNS_INTO_OUR_SETTING = /[^\s#_"'`(](?<!CH)(?:AOS_[A-Z_]+|SLACK_[A-Z_]+|DATABASE_URL)=/;
/** Settings whose value may really have a # in it. */
const IS_FREE_TEXT =
  /^(?:AOS_|SLACK_|DATABASE_).*(?:SECRET|KEY|URL|CLIENT_ID|AUDIENCE|USER_IDS|EMAIL\w*|FIELD)$|^HTTPS?_PROXY$/i;
const IS_SECRET = /^(?:AOS_|SLACK_).*(?:SECRET|KEY)$/;
/** Settings that put no limit on access when they are empty. */
const LIMITS_ACCESS = /^AOS_(?:OPERATORS|ALLOWED_CHANNELS)$/;
/**
 * A #word where an operator's ID belongs: at the start, or a lower-case #name after a comma. "U1, #U2" does not match,
 * since it only comments U2 out.
 */
const HASH_FOR_AN_OPERATOR = /^\s*#+[^\s#]|^[^#]*[,;]\s*#[a-z][^\s#]*\s*(?:[,;#]|$)/;
const CHANNEL_NAME = /^#[^\s#,]+$/;
const CHANNEL_ID = /^[CGD][A-Z0-9]+$/;

/** Why a line is refused. The message is shown after the line's number, and never quotes a value: it may be secret. */
class UnreadableLine extends Error {}

/** Whether the setting is the bot's. The file may be shared with other programs, whose values get fewer checks. */
const isOurs = (name: string): boolean => STARTS_OUR_SETTING.test(`${name}=`);
const wordsIn = (text: string): string[] => text.split(/[\s,]+/).filter(Boolean);

function requireNoSettingIn(text: string): void {
  if (RUNS_INTO_OUR_SETTING.test(text))
    throw new UnreadableLine('another setting is joined to its end. Give that its own line.');
}

/**
 * Reads an unquoted AOS_CHANNEL or AOS_ALLOWED_CHANNELS, where `#name` is a channel and `# ` starts a comment. In a
 * list, a # with a space but no comma before it is read like this:
 * - `#a #b` and `#a, #b #c #d` are all channels.
 * - In `C123 #word` and `#a,#b #word`, the last word is a comment. So is `#a #some other words` from its second #.
 * - `#a, #b #word` could be either, and is refused.
 */
function readChannels(text: string, isList: boolean): string {
  const uncommented = text.replace(/(^|\s)#+(\s.*)?$/s, '').trim();
  if (!isList) return uncommented.replace(/(?<!,)\s.*/s, '');
  const [, head, tail] = uncommented.match(/^(.*?[^\s,])\s+(#.*)$/s) ?? [];
  if (head === undefined || tail === undefined) return uncommented;
  const names = wordsIn(tail);
  // A single #word is a comment if it follows an ID, or a list that has commas and no spaces.
  const isComment = names.length === 1 && (/^\S+,\S+$/.test(head) || CHANNEL_ID.test(wordsIn(head).at(-1) ?? ''));
  const isMoreOfTheList = names.every((name) => CHANNEL_NAME.test(name) || CHANNEL_ID.test(name) || name === 'home');
  if (isMoreOfTheList && !isComment && names.length === 1 && head.includes(','))
    throw new UnreadableLine(
      'the last #word of AOS_ALLOWED_CHANNELS may be a channel or a comment. Put a comma before it, or a space after its #.',
    );
  return isMoreOfTheList && !isComment ? uncommented : head;
}

function readUnquoted(name: string, text: string): string {
  const isChannels = name === 'AOS_CHANNEL' || name === 'AOS_ALLOWED_CHANNELS';
  const value = isChannels ? readChannels(text, name !== 'AOS_CHANNEL') : text.replace(/#.*/s, '').trim();
  requireNoSettingIn(`=${text}`);
  if ((IS_FREE_TEXT.test(name) && /^[^#]*[^\s#]#/.test(text)) || (IS_SECRET.test(name) && /^#[^\s#]\S*\s*$/.test(text)))
    throw new UnreadableLine(`${name} has a # that may or may not start a comment. Put the whole value in "quotes".`);
  if (name === 'AOS_OPERATORS' && HASH_FOR_AN_OPERATOR.test(text))
    throw new UnreadableLine(
      `${name} takes the IDs of people and user groups, not a channel. For a comment, put a space after the #.`,
    );
  if (HOLDS_OUR_SETTING.test(value)) throw new UnreadableLine(`another setting follows ${name}. Give it its own line.`);
  if (isOurs(name) && /^[“”„‘’]/.test(value))
    throw new UnreadableLine(`${name} is in curly quotes. Use "straight" ones, or none.`);
  return value;
}

/** Reads a quoted value. If it spans several lines, those lines are removed from `following`. */
function readQuoted(name: string, text: string, following: string[]): string {
  const quote = text.charAt(0);
  let inside = text.slice(1);
  while (!inside.includes(quote)) {
    const [next] = following;
    if (next === undefined || STARTS_OUR_SETTING.test(next))
      throw new UnreadableLine(`the quote that opens ${name} is never closed. Add a ${quote} at the value's end.`);
    inside += `\n${following.shift()}`;
  }
  const end = inside.indexOf(quote);
  if (!/^\s*(#.*)?$/s.test(inside.slice(end + 1)))
    throw new UnreadableLine(`${name} goes on after its closing quote. Put one pair of quotes around the whole value.`);
  requireNoSettingIn(inside.slice(end + 1));
  const value = inside.slice(0, end);
  // \n is a line break only in other programs' values. The bot's have none, and a Windows path may contain \n.
  return quote === '"' && !isOurs(name) ? value.replaceAll('\\n', '\n') : value;
}

function readSetting(line: string, following: string[]): [name: string, value: string] {
  const [, name, text] = line.trimStart().match(ASSIGNMENT) ?? [];
  if (name === undefined || text === undefined)
    throw new UnreadableLine('it is not a setting. Write NAME=value on one line, or start a comment with #.');
  const isQuoted = /^\s*["'`]/.test(text);
  const value = isQuoted ? readQuoted(name, text.trimStart(), following) : readUnquoted(name, text);
  if (LIMITS_ACCESS.test(name) && /^[\s,;]+$/.test(value) && value.trim())
    throw new UnreadableLine(`${name} lists nothing. Fill it in, or leave it empty for no limit.`);
  return [name, value];
}

/** Throws a UserError that lists every line that could not be read for certain. */
export function parseEnvFile(text: string): Record<string, string> {
  const lines = text.split(/\r\n|\n\r(?!\n)|\r|\n/);
  const total = lines.length;
  const found = new Map<string, { value: string; number: number }>();
  const problems: string[] = [];
  for (let line = lines.shift(); line !== undefined; line = lines.shift()) {
    const number = total - lines.length;
    try {
      if (/^\s*(#|$)/.test(line)) {
        requireNoSettingIn(line);
        continue;
      }
      const [name, value] = readSetting(line, lines);
      const earlier = found.get(name);
      if (isOurs(name) && earlier?.value && !value.trim())
        throw new UnreadableLine(`${name} is empty here, but is set on line ${earlier.number}. Delete one of the two.`);
      found.set(name, { value, number });
    } catch (error) {
      if (!(error instanceof UnreadableLine)) throw error;
      problems.push(`  Line ${number}: ${error.message}`);
    }
  }
  if (problems.length > 0) throw new UserError(`Fix these lines of .env:\n${problems.join('\n')}`);
  return Object.fromEntries([...found].map(([name, { value }]) => [name, value]));
}
