import { Fragment, type ReactNode, createContext, use } from 'react';
import { describeError } from '../../protocol/describe-error.ts';
import type { DesktopAuthError } from '../../protocol/errors.ts';
import { UNNAMED_APP } from '../../protocol/text.ts';
import { PAGE, type PageTexts } from '../../texts/page.ts';
import type { Flow } from '../flow.ts';
import type { Language } from '../language.ts';
import type { Screen, View } from '../screen.ts';

export type Props<Name> = Extract<Screen, { name: Name }>;

export const PageContext = createContext(undefined as unknown as View & { flow: Flow; language: Language });

/** What every screen needs. `t` gives a text by name, with each value as text that keeps its own direction. */
export function usePage() {
  const { flow, language, site, op, provider } = use(PageContext);
  const texts = { ...PAGE, ...language.texts };
  const config = site?.config;
  const app = config && config.appName !== UNNAMED_APP ? config.appName : texts.theApp;

  function fill(text: string, values: Record<string, string> = {}): ReactNode {
    return text.split(/\{(\w+)\}/).map((part, at) => {
      if (at % 2 === 0) return <Fragment key={at}>{part}</Fragment>;
      return (
        <bdi key={at} className={part} dir={part === 'phone' ? 'ltr' : undefined}>
          {{ app, ...values }[part]}
        </bdi>
      );
    });
  }

  function explain(error: DesktopAuthError): ReactNode {
    const [text, detail] = describeError(error, language.texts);
    // An English message can hold a hook's words, which are no template.
    return (
      <>
        {text === error.message ? text : fill(text)} {detail && <bdi className="detail">{detail}</bdi>}
      </>
    );
  }

  const t = (name: keyof PageTexts, values?: Record<string, string>) => fill(texts[name], values);
  const hasChoice = !provider && Number(config?.providers.length) > 1;
  return { flow, config, hasChoice, op: op ?? ('signIn' as const), t, explain };
}
