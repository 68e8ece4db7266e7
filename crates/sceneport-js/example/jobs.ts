/** The page's end of the worker. */

import type { Progress } from 'sceneport';

import type { Job, Message, Outcome } from './worker.js';

let idle: Worker | undefined;

/** Runs a job. A conversion never yields, so `signal` stops it by ending its worker. */
export async function runJob(job: Job, signal: AbortSignal, onProgress: (progress: Progress) => void): Promise<Outcome> {
  const worker = idle ?? new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' });
  idle = undefined;
  const listening = new AbortController();
  try {
    return await new Promise((resolve, reject) => {
      const stop = (reason: unknown): void => {
        worker.terminate();
        reject(reason);
      };
      const receive = ({ data }: MessageEvent<Message>): void => {
        if ('progress' in data) return onProgress(data.progress);
        idle = worker;
        return 'error' in data ? reject(new Error(data.error)) : resolve(data.outcome);
      };
      const whileListening = { signal: listening.signal };
      signal.addEventListener('abort', () => stop(signal.reason), whileListening);
      worker.addEventListener('error', ({ message }) => stop(new Error(message || 'the worker did not start')), whileListening);
      worker.addEventListener('message', receive, whileListening);
      worker.postMessage(job);
    });
  } finally {
    listening.abort();
  }
}
