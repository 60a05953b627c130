// The screens that ask for something to be typed.
import type { InputHTMLAttributes } from 'react';
import type { DesktopAuthError } from '../../protocol/errors.ts';
import type { PageTexts } from '../../texts/page.ts';
import type { Factor } from '../second-factor.ts';
import { type Props, usePage } from './context.tsx';
import { Button, Cancel, Title, isInChallenge } from './parts.tsx';

interface FieldProps extends InputHTMLAttributes<HTMLInputElement> {
  label: keyof PageTexts;
  action: keyof PageTexts;
  problem?: DesktopAuthError;
  submit(value: string): void;
}

function Field({ label, action, problem, submit, ...input }: FieldProps) {
  const { t, explain } = usePage();
  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        submit(String(new FormData(event.currentTarget).get('value')));
      }}
    >
      <label>
        {t(label)}
        <input
          name="value"
          dir="ltr"
          required
          autoFocus={!isInChallenge()}
          aria-invalid={Boolean(problem)}
          {...input}
        />
      </label>
      {problem && <p role="alert">{explain(problem)}</p>}
      <Button kind="primary">{t(action)}</Button>
    </form>
  );
}

const CodeField = (props: Pick<FieldProps, 'problem' | 'submit'>) => (
  <Field label="codeLabel" action="verify" inputMode="numeric" autoComplete="one-time-code" {...props} />
);

function OtherProvider() {
  const { flow, hasChoice, t } = usePage();
  return hasChoice && <Button onClick={flow.signInAgain}>{t('startOver')}</Button>;
}

export function EmailForm({ email, problem }: Props<'email'>) {
  const { flow, op, t } = usePage();
  return (
    <>
      <Title>{t(`${op}Title`)}</Title>
      <p>{t('emailIntro')}</p>
      <Field
        label="emailLabel"
        action="emailSend"
        type="email"
        autoComplete="email"
        defaultValue={email}
        problem={problem}
        submit={flow.sendEmail}
      />
      <OtherProvider />
      <Cancel />
    </>
  );
}

export function EmailSent({ email }: Props<'email-sent'>) {
  const { flow, t } = usePage();
  return (
    <>
      <Title>{t('emailSentTitle')}</Title>
      <p>{t('emailSent', { email })}</p>
      <Button onClick={flow.useOtherAccount}>{t('startOver')}</Button>
      <Cancel />
    </>
  );
}

export function PhoneForm({ isEnrolling, phone, problem }: Props<'phone'>) {
  const { flow, op, t } = usePage();
  return (
    <>
      <Title>{t(isEnrolling ? 'factorTitle' : `${op}Title`)}</Title>
      {isEnrolling && <p>{t('enrollIntro')}</p>}
      <p>{t('phoneIntro')}</p>
      <Field
        label="phoneLabel"
        action="phoneSend"
        type="tel"
        autoComplete="tel"
        defaultValue={phone}
        problem={problem}
        submit={flow.sendText}
      />
      {isEnrolling ? <Button onClick={flow.useOtherAccount}>{t('otherAccount')}</Button> : <OtherProvider />}
      <Cancel />
    </>
  );
}

export function PhoneCode({ phone, sent, problem }: Props<'phone-code'>) {
  const { flow, op, t } = usePage();
  return (
    <>
      <Title>{t(`${op}Title`)}</Title>
      <p>{t('codeTexted', { phone })}</p>
      <CodeField problem={problem} submit={(code) => flow.checkText(phone, sent, code)} />
      <Button onClick={() => flow.sendText(phone, sent)}>{t('textAgain')}</Button>
      <Button onClick={flow.useOtherAccount}>{t('startOver')}</Button>
      <Cancel />
    </>
  );
}

export function SecondFactor({ factors, asked, problem }: Props<'second-factor'>) {
  const { flow, t } = usePage();
  const phone = asked?.factor.phoneNumber;
  const instruction = phone ? t('codeTexted', { phone }) : t('codeFromApp');
  function labelOf(factor: Factor) {
    if (factor === asked?.factor) return t('textAgain');
    if (factor.phoneNumber) return t('textTo', { phone: factor.phoneNumber });
    return factor.name ? t('useFactor', { name: factor.name }) : t('useAuthenticator');
  }
  return (
    <>
      <Title>{t('factorTitle')}</Title>
      <p>{asked ? instruction : t('factorChoose')}</p>
      {asked && <CodeField problem={problem} submit={(code) => flow.verifyFactor(factors, asked, code)} />}
      {factors
        .filter((factor) => factor.phoneNumber || factor !== asked?.factor)
        .map((factor, at) => (
          <Button key={at} onClick={() => flow.chooseFactor(factors, factor)}>
            {labelOf(factor)}
          </Button>
        ))}
      <Button onClick={flow.useOtherAccount}>{t('otherAccount')}</Button>
      <Cancel />
    </>
  );
}
