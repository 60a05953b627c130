import type { UserCredential } from 'firebase/auth';
import { type ReactNode, useEffect, useInsertionEffect, useRef, useState } from 'react';
import { GOOGLE_LOGO } from '../../protocol/google.ts';
import { unwrapAuth } from '../client/firebase/unwrap.ts';
import type { AnyAuth } from '../client/types.ts';
import { adoptStyles } from '../ui/styles.ts';
import { onSingleClick } from './click.ts';
import { type SignInTexts, useTexts } from './texts.ts';
import { type ActionOptions, OPERATIONS, type Operation, useSignIn } from './use-sign-in.ts';
import { OtherWays } from './waiting.tsx';

export interface SignInProps extends Omit<ActionOptions, 'provider'> {
  auth: AnyAuth;
  /** Default: `signIn`. The other two are for a user who is signed in. */
  operation?: Operation;
  /** Default: `google.com`. Null leaves the choice to the page. Only Google's button has a logo and its own text. */
  provider?: string | null;
  /** Default: `auto`, which follows the system. */
  theme?: 'auto' | 'light' | 'dark';
  texts?: Partial<SignInTexts>;
  /** Shown in its place once the user is signed in, or once its link or reauthentication has succeeded. */
  children?: ReactNode;
}

const TEXT_NAMES = {
  signIn: { google: 'signIn', other: 'signInWithOther', finishing: 'signingIn' },
  link: { google: 'linkWithGoogle', other: 'linkWithOther', finishing: 'linking' },
  reauthenticate: {
    google: 'reauthenticateWithGoogle',
    other: 'reauthenticateWithOther',
    finishing: 'reauthenticating',
  },
} as const;

/** The button, the progress and every other way to finish. */
export function SignIn({
  auth: given,
  operation = 'signIn',
  provider = 'google.com',
  loginHint,
  scopes,
  onSuccess,
  theme = 'auto',
  texts: own,
  children,
}: SignInProps): ReactNode {
  const auth = unwrapAuth(given);
  const controls = useSignIn(auth);
  const { ready, cancel } = controls;
  const state = controls[OPERATIONS[operation].field];
  const [result, setResult] = useState<UserCredential>();
  const google = provider === 'google.com';
  const { texts, lang, dir, loaded } = useTexts(auth, own);
  const names = TEXT_NAMES[operation];
  const root = useRef<HTMLDivElement>(null);
  const started = useRef(false);
  useInsertionEffect(adoptStyles, []);

  // The control that had the focus goes away with each state, so keep the keyboard's place.
  useEffect(() => {
    if (started.current && document.activeElement === document.body)
      root.current?.querySelector<HTMLElement>('[role=status], button')?.focus();
  }, [state.status]);

  // The browser takes a while, and the app may render again meanwhile.
  const latestOnSuccess = useRef(onSuccess);
  useEffect(() => {
    latestOnSuccess.current = onSuccess;
  });

  function start(): void {
    started.current = true;
    void controls[operation]({ provider: provider ?? undefined, loginHint, scopes, onSuccess: finish });
  }

  function finish(credential: UserCredential): void {
    setResult(credential);
    latestOnSuccess.current?.(credential);
  }

  const status = (text: string, busy = true) => (
    <p role="status" tabIndex={-1}>
      {busy && <span className="desktop-auth-spinner" />}
      {text}
    </p>
  );

  function content(): ReactNode {
    switch (state.status) {
      case 'idle':
      case 'failed':
        return (
          <>
            <button type="button" onClick={start}>
              {google && (
                <svg width="20" viewBox="0 0 48 48" aria-hidden="true">
                  {GOOGLE_LOGO.map(([fill, d]) => (
                    <path key={fill} fill={fill} d={d} />
                  ))}
                </svg>
              )}
              {texts[google ? names.google : names.other]}
            </button>
            {state.status === 'failed' && <p role="alert">{texts.error(state.error)}</p>}
          </>
        );
      case 'waiting':
      case 'needs-code': {
        const needsCode = state.status === 'needs-code';
        return (
          <>
            {status(needsCode ? texts.needsCode : texts.waiting, !needsCode)}
            {needsCode && <p>{texts.findCode}</p>}
            <OtherWays state={state} needsCode={needsCode} texts={texts} />
            <button type="button" className="desktop-auth-quiet" onClick={onSingleClick(cancel)}>
              {texts.cancel}
            </button>
          </>
        );
      }
      case 'signing-in':
        return status(texts[names.finishing]);
      case 'signed-in':
        return null;
    }
  }

  const succeeded = operation !== 'signIn' && result?.operationType === operation && result.user === auth.currentUser;
  if (state.status === 'signed-in' || succeeded) return children;
  return (
    <div ref={root} className="desktop-auth" data-theme={theme} lang={lang} dir={dir}>
      {ready && loaded && content()}
    </div>
  );
}
