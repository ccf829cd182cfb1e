import { Button } from '@mantine/core';
import { IconPlugConnected } from '@tabler/icons-react';
import Link from 'next/link';
import type { ReactElement } from 'react';
import { Empty } from '../../ui/Empty.js';
import { useHasRole } from '../session/user.js';

export function NoPeers({ title }: { title: string }): ReactElement {
  const isAdmin = useHasRole('admin');
  const step = isAdmin ? 'Register' : 'Ask an administrator to register';
  return (
    <Empty
      icon={IconPlugConnected}
      title={title}
      hint={`${step} the other system, with its DICOM port or its DICOMweb address.`}
    >
      {isAdmin && (
        <Button component={Link} href="/devices/" variant="default">
          Go to the devices
        </Button>
      )}
    </Empty>
  );
}
