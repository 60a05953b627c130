// Where targaryen differs from Firebase.
import patterns from 'targaryen/lib/parser/regexp/index.js';
import stringMethods from 'targaryen/lib/parser/string-methods.js';

// Its own looks at the first occurrence alone, and takes "not found" for a position.
stringMethods.endsWith = (text, end) => {
  if (typeof end !== 'string') throw new Error(`${end} is not a string.`);
  return text.endsWith(end);
};

const ESCAPE_OR_SET = /\\.|\[(?:\\.|[^\]\\])+\]/g;
const { from } = patterns;

// It drops the backslashes inside [ ], so it is shown a stand-in for each set.
patterns.from = (source, flags) => {
  const sets = (source.match(ESCAPE_OR_SET) ?? []).filter((found) => found.startsWith('['));
  const replaceSets = (text: string, next: () => string) =>
    text.replace(ESCAPE_OR_SET, (found) => (found.startsWith('[') ? next() : found));
  // In Firebase, only \s, \w, \d and their capitals stand for something else.
  const restore = () => (sets.shift() ?? '').replace(/\\([^\WswdSWD])|\\./g, (found, plain) => plain ?? found);
  const masked = replaceSets(source, () => '[x]');
  return new RegExp(replaceSets(from(masked, flags).source, restore), flags);
};
