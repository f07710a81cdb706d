import { expressions, isJakartaEl } from '../expressions/language.js';
import type { Condition } from './document.js';
import { flawIn, languageOf, quoted } from './execution/site.js';
import { bodyOf } from './formulas.js';
import type { Markup } from './markup.js';

/** How the conditions of a file are to be taken. */
export interface Conditions {
  /** True where an engine's rules hold, and false for a drawing or an export. */
  areExecuted: boolean;
  /** The engines try flows as the file lists them. The standard goes by the element's own list. */
  areInFileOrder: boolean;
  /** Camunda 8 heeds conditions at gateways only, and has no flow that is true for want of one. */
  isZeebe: boolean;
  /** Why a condition cannot decide, if it cannot. */
  flawIn: (condition: Condition | undefined) => string | undefined;
}

export function textOf(condition: Condition | undefined): string {
  return condition?.body?.trim() ?? '';
}

/** Tools write constants as placeholders, so only our own exports are taken at their word for those. */
export function drawnConditions(declared: string[], { isExport = false, isOpen = false }): Conditions {
  const isUsable = (text: string) => {
    try {
      const { reads } = expressions.inspect(text, declared);
      return (isOpen || reads.every((name) => declared.includes(name))) && (reads.length > 0 || isExport);
    } catch {
      return false;
    }
  };
  return {
    areExecuted: false,
    areInFileOrder: false,
    isZeebe: false,
    flawIn: (condition) =>
      textOf(condition) && isUsable(textOf(condition))
        ? undefined
        : "its conditions are not all expressions over the process's declared data",
  };
}

/** FEEL would take "Yes" or "in stock" for a variable. */
function isCaption(text: string): boolean {
  return /^(yes|no)$/i.test(text) || (/^[\p{L} ]+ \p{L}+$/u.test(text) && !/\b(and|or)\b/.test(text));
}

export function executedConditions({ vocabularies }: Markup, all: Condition[]): Conditions {
  const isZeebe = vocabularies.has('zeebe:') && !all.some((each) => isJakartaEl(textOf(each)));
  const isElOnly = vocabularies.has('engine:') && !vocabularies.has('zeebe:');
  const flawOf = (text: string, format?: string) => {
    const language = format && languageOf(format);
    // Some tools name the standard's default, XPath, whatever they write.
    if (language && !/^(feel|juel)$|xpath/.test(language)) return `it is a script in ${language}`;
    if (text === '') return 'it is empty';
    // Text around `${…}` would make it a string, and inside parentheses it cannot be parsed.
    if (isJakartaEl(text)) return flawIn(text) ?? (flawIn(`\${(${bodyOf(text)})}`) && 'it gives a text');
    if (language === 'feel' || /^(=|true$|false$)/.test(text)) return flawIn(text);
    return isElOnly || isCaption(text) ? 'it is plain text' : flawIn(text);
  };
  return {
    areExecuted: true,
    areInFileOrder: isZeebe || isElOnly || all.some((each) => /^(=|[$#]\{)/.test(textOf(each))),
    isZeebe,
    flawIn: (condition) => {
      const flaw = flawOf(textOf(condition), condition?.language ?? condition?.$attrs?.language);
      return flaw && `its condition ${quoted(textOf(condition))} cannot be evaluated: ${flaw}`;
    },
  };
}
