import { useWindowEvent } from '@mantine/hooks';
import { useQuery } from '@tanstack/react-query';
import { useEffect, type ReactElement, type ReactNode } from 'react';
import { queries } from '../../api/queries.js';
import { goToSignIn } from '../../api/request.js';
import { Loaded } from '../../ui/Loaded.js';
import { UserContext } from './user.js';

export function SignedIn({ children }: { children: ReactNode }): ReactElement {
  const session = useQuery(queries.session());
  const user = session.data?.user;

  useEffect(() => {
    if (user === null) goToSignIn();
  }, [user]);
  // Back can bring a whole page out of the browser's memory after its user has signed out.
  useWindowEvent('pageshow', (event) => event.persisted && location.reload());

  return user ? <UserContext value={user}>{children}</UserContext> : <Loaded query={session}>{() => null}</Loaded>;
}
