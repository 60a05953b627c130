// Stands in for the popup window: it shows the link, takes a typed code, and cancels. Many apps disable their button
// until the call settles, and a closed tab settles nothing. It is plain DOM, as the app may have any framework.
import type { Auth } from 'firebase/auth';
import { traceFailure } from '../../protocol/trace.ts';
import { directionOf } from '../../texts/language.ts';
import type { SignInState, Waiting } from '../client/types.ts';
import { copyField } from '../ui/copy.ts';
import { createSheet } from '../ui/styles.ts';
import { languageOf, textsIn, translationOf } from '../ui/texts.ts';

type Texts = ReturnType<typeof textsIn>;

const PANEL_CSS = `
:host { all: initial; }
.desktop-auth { position: fixed; inset: auto 16px 16px; z-index: 2147483647; box-sizing: border-box; margin: 0;
  margin-inline-start: auto; width: min(340px, 100% - 32px); max-height: calc(100% - 32px); overflow: auto; padding: 16px;
  border: 1px solid var(--line); border-radius: 16px; background: var(--fill); color: var(--text);
  box-shadow: 0 4px 24px #0004; pointer-events: auto; -webkit-app-region: no-drag; }
[role=alert]:empty { display: none; }`;

function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  Object.assign(element, properties);
  element.append(...children);
  return element;
}

/** The second click of a double click must not land on whatever the first one put there. */
function button(text: string, action: () => unknown, className = ''): HTMLElement {
  const element = make('button', { type: 'button', className }, text);
  element.addEventListener('click', ({ detail }) => detail < 2 && action());
  return element;
}

function linkRow({ link }: Waiting, texts: Texts): HTMLElement {
  const field = make('input', { dir: 'ltr', readOnly: true, ariaLabel: texts.link, value: link });
  const copy = button(texts.copyLink, async () => {
    if (await copyField(field)) copy.textContent = texts.copied;
  });
  return make('div', { className: 'desktop-auth-row' }, field, copy);
}

function codeForm({ submitCode }: Waiting, texts: Texts): HTMLElement {
  const placeholder = 'XXXX-XXXX-XXXX-XXXX-XXXX';
  const field = make('input', {
    id: 'code',
    className: 'desktop-auth-code',
    dir: 'ltr',
    spellcheck: false,
    placeholder,
  });
  const problem = make('p', { role: 'alert' });
  function onsubmit(event: Event): void {
    event.preventDefault();
    problem.textContent = '';
    submitCode(field.value).catch((error) => problem.append(texts.error(error)));
  }
  const row = make('div', { className: 'desktop-auth-row' }, field, make('button', {}, texts.submitCode));
  return make('form', { onsubmit }, make('label', { htmlFor: 'code' }, texts.code), row, problem);
}

function contentOf(state: SignInState, texts: Texts, cancel: () => void): HTMLElement[] {
  const spinner = make('span', { className: 'desktop-auth-spinner' });
  const status = (...children: (Node | string)[]) => make('p', { role: 'status', tabIndex: -1 }, ...children);
  const cancelButton = button(texts.cancel, cancel, 'desktop-auth-quiet');
  if (state.status === 'signing-in') return [status(spinner, texts.signingIn)];
  if (!('link' in state)) return [status(spinner, texts.waiting), cancelButton];
  const reopen = button(texts.openBrowser, () => state.openBrowser().catch(traceFailure('opening the browser')));
  if (state.status === 'waiting') return [status(spinner, texts.waiting), reopen, linkRow(state, texts), cancelButton];
  return [status(texts.needsCode), make('p', {}, texts.findCode), codeForm(state, texts), reopen, cancelButton];
}

let closeLast: (() => void) | undefined;

export function openPanel(auth: Auth, cancel: () => void) {
  closeLast?.();
  const focused = document.activeElement as HTMLElement | null;
  const panel = make('div', { className: 'desktop-auth', role: 'dialog', popover: 'manual' });
  panel.dataset.theme = 'auto';
  panel.addEventListener('keydown', (event) => {
    // The app's own shortcuts must not take what is typed here.
    event.stopPropagation();
    if (event.key === 'Escape') cancel();
  });
  const host = make('div', {});
  const root = host.attachShadow({ mode: 'open' });
  root.adoptedStyleSheets = [createSheet(PANEL_CSS)];
  root.append(panel);
  // Outside an app's own modal dialog, it could be neither clicked nor focused.
  (focused?.closest('dialog, [role=dialog]') ?? document.querySelector(':modal') ?? document.body).append(host);
  panel.showPopover();

  const language = languageOf(auth);
  const loading = translationOf(language);
  async function show(state: SignInState): Promise<void> {
    const translation = await loading;
    const texts = textsIn(translation);
    const lang = translation ? language : 'en';
    Object.assign(panel, { lang, dir: directionOf(lang), ariaLabel: texts.signInWithOther });
    panel.replaceChildren(...contentOf(state, texts, cancel));
    (root.getElementById('code') ?? panel.querySelector('p'))?.focus();
  }
  void show({ status: 'idle' });

  function close(): void {
    const hadFocus = document.activeElement === host;
    host.remove();
    if (hadFocus) focused?.focus();
  }
  closeLast = close;
  return { show, close };
}
