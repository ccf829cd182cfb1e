'use client';
import { Button } from '@mantine/core';
import { IconLock } from '@tabler/icons-react';
import Link from 'next/link';
import { usePathname } from 'next/navigation';
import type { ReactElement, ReactNode } from 'react';
import { ROLE_DETAILS } from '../features/session/roles.js';
import { SignedIn } from '../features/session/SignedIn.js';
import { useHasRole } from '../features/session/user.js';
import { Uploads } from '../features/upload/Uploads.js';
import { DialogHost } from '../ui/dialogs.js';
import { Empty } from '../ui/Empty.js';
import { destinationAt } from './navigation.js';
import classes from './Shell.module.css';
import { Sidebar } from './Sidebar.js';

/** The frame of every page that needs a sign-in. */
export function Shell({ children }: { children: ReactNode }): ReactElement {
  return (
    <SignedIn>
      <DialogHost>
        <div className={classes.shell}>
          <Sidebar />
          <div className={classes.work}>
            <Uploads>
              <main className={classes.main}>
                <RoleGate>{children}</RoleGate>
              </main>
            </Uploads>
          </div>
        </div>
      </DialogHost>
    </SignedIn>
  );
}

function RoleGate({ children }: { children: ReactNode }): ReactNode {
  const needed = destinationAt(usePathname())?.role ?? 'viewer';
  if (useHasRole(needed)) return children;
  return (
    <Empty
      icon={IconLock}
      title={`This page needs the ${ROLE_DETAILS[needed].label} role`}
      hint="Ask an administrator to change your role, or sign in as someone who has it."
    >
      <Button component={Link} href="/" variant="default">
        Go to the studies
      </Button>
    </Empty>
  );
}
