import { useMutation, useQueryClient, type UseMutationResult } from '@tanstack/react-query';
import { notifyError } from './notify.js';

/** For a change that needs no dialog: a failure is announced, and whatever is on screen is fetched again. */
export function useAction<Input = void, Result = unknown>(
  act: (input: Input) => Promise<Result>,
): UseMutationResult<Result, unknown, Input> {
  const client = useQueryClient();
  return useMutation({
    mutationFn: act,
    networkMode: 'always',
    onError: notifyError,
    onSettled: () => client.invalidateQueries(),
  });
}
