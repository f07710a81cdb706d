import { keepPreviousData, QueryClient, skipToken, useMutation, useQuery } from '@tanstack/react-query';
import { useEffect } from 'react';
import type { Role, Session } from '../../../src/index.js';
import { ask, request, type FieldsOf, type MessageName } from './client.js';

export const queryClient = new QueryClient({
  defaultOptions: { queries: { retry: false, networkMode: 'always' }, mutations: { networkMode: 'always' } },
});

/** Without fields it asks nothing. With `keep`, the last answer stays while the next one loads. */
export function useAsk<Name extends MessageName>(
  name: Name,
  fields: FieldsOf<Name> | undefined,
  keep = false,
) {
  return useQuery({
    queryKey: [name, fields],
    queryFn: fields === undefined ? skipToken : () => ask(name, fields),
    placeholderData: keep ? keepPreviousData : undefined,
  });
}

/** Runs commands, and then brings all that is shown up to date. */
export function useAction() {
  const { mutate, isPending, error, reset } = useMutation({
    mutationFn: (work: () => Promise<unknown>) => work(),
    onSettled: () => queryClient.invalidateQueries(),
  });
  return { run: mutate, isPending, error, reset };
}

export type Action = ReturnType<typeof useAction>;

export function useSession() {
  return useQuery({
    queryKey: ['session'],
    queryFn: async () => (await (await request('session')).json()) as Session,
    staleTime: 5000,
  });
}

export function useRole(role: Role): boolean {
  return useSession().data?.roles.includes(role) ?? false;
}

const pause = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));

/** Refreshes on each batch of events. A hidden tab lets its connection go, since browsers allow a server only six. */
export function useLiveUpdates(): void {
  useEffect(() => {
    let stream = new AbortController();
    const follow = async (signal: AbortSignal) => {
      while (!signal.aborted) {
        try {
          const reader = (await request('events?from=now', { signal })).body?.getReader();
          while ((await reader?.read())?.done === false)
            await Promise.all([queryClient.invalidateQueries(), pause(400)]);
        } catch {
          // The pages show a failure of the server by their own queries.
        }
        await pause(3000);
      }
    };
    const restart = () => {
      stream.abort();
      stream = new AbortController();
      if (!document.hidden) void follow(stream.signal);
    };
    restart();
    document.addEventListener('visibilitychange', restart);
    return () => {
      stream.abort();
      document.removeEventListener('visibilitychange', restart);
    };
  }, []);
}
