import { traceFailure } from '../../../protocol/trace.ts';

export const describeResponse = (response?: Response) => (response ? `answers ${response.status}` : 'does not answer');

export const bodyOf = async <T>(response?: Response) =>
  (await response?.json().catch(traceFailure('reading an answer'))) as T | undefined;
