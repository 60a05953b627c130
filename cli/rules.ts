import { resolve } from 'node:path';
import { findRulesFile } from '../project/rules-file.ts';
import { encodingNotice, readText } from '../project/text-file.ts';
import { auditRules } from '../rules/audit/index.ts';
import type { Finding } from '../rules/check.ts';
import { parseRules } from '../rules/engine/rules.ts';
import { reviewRules } from '../rules/review.ts';
import { type Run, printable, table } from './command.ts';
import { configFor, describeAudit } from './rules-audit.ts';
import { enterProject } from './workspace.ts';

function tableOf(findings: Finding[]): string {
  const rows = findings.map(({ what, expected, faults, isLacking }) => {
    const status = isLacking ? 'lacks' : 'ok';
    return [faults.length ? 'FAIL' : status, what, expected];
  });
  const [head, ...lines] = table([['', 'Request', 'Must be allowed to'], ...rows]).split('\n');
  const reasons = findings.map(({ faults }) => faults.map((fault) => table([[fault]], '        ')));
  return [head, ...lines.flatMap((line, at) => [line, ...(reasons[at] ?? [])])].join('\n');
}

const pathFrom = (app: string, path: string) => (app === '.' ? path : resolve(app, path));

export const check: Run = async ({ args: [given], has }) => {
  const app = enterProject();
  const file = given === undefined ? findRulesFile('.') : pathFrom(app, given);
  const rules = parseRules(readText(file).text, file);
  const { findings, failed, isMissing, advice, unchecked, notice } = reviewRules(rules);
  const { config, notice: configNotice } = configFor(file, has('strict'));
  const audit = auditRules(rules, config);
  const passes = !failed.length && !(has('strict') && audit.gaps.length);
  const notices = [notice, encodingNotice(file), configNotice].filter((line) => line !== undefined);
  if (has('json')) {
    console.log(JSON.stringify({ findings, unchecked, notices, isMissing, ...audit }, null, 2));
    return passes;
  }
  if (isMissing) {
    console.log(printable(`The desktopAuth rules are missing from ${file}. Run: npx --no firebase-desktop-auth init`));
    // A grant at the root would outlast init. Any other failure follows from what is missing.
    const open = failed.filter(({ faults }) => faults.some((fault) => fault.startsWith('allowed, as /.')));
    if (open.length) console.log(`\n${tableOf(open)}\n\n${advice}`);
    if (audit.paths.length) console.log(`\n${describeAudit(audit)}`);
    return false;
  }
  const passed = findings.filter(({ faults, isLacking }) => !faults.length && !isLacking);
  console.log(`${tableOf(findings)}\n\n${passed.length} of ${findings.length} checks pass on ${printable(file)}.`);
  if (failed.length) console.log(advice);
  else for (const doubt of unchecked) console.log(printable(`Unchecked: ${doubt}`));
  for (const line of notices) console.log(printable(`Notice: ${line}`));
  console.log(`\n${describeAudit(audit)}`);
  return passes;
};
