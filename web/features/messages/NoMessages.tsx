import { Button } from '@mantine/core';
import { IconMessages } from '@tabler/icons-react';
import { useQuery } from '@tanstack/react-query';
import Link from 'next/link';
import type { ReactElement } from 'react';
import { queries } from '../../api/queries.js';
import { Empty } from '../../ui/Empty.js';
import { reachableHost } from '../devices/address.js';

export function NoMessages(): ReactElement {
  const info = useQuery(queries.server()).data;
  const address = info ? `${reachableHost(info, location.hostname)}, port ${info.hl7Port}` : 'our HL7 port';
  return (
    <Empty
      icon={IconMessages}
      title="No HL7 message has arrived"
      hint={`Register the RIS as a device that is allowed HL7, and have it send orders and patient updates over MLLP to ${address}.`}
    >
      <Button component={Link} href="/devices/" variant="default">
        Go to the devices
      </Button>
    </Empty>
  );
}
