import { Code, Stack, Text } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import { queries } from '../../api/queries.js';
import { Facts } from '../../ui/Facts.js';
import { Loaded } from '../../ui/Loaded.js';
import { Panel } from '../../ui/Panel.js';
import { reachableHost } from './address.js';

export function OwnAddress(): ReactElement {
  const server = useQuery(queries.server());
  return (
    <Panel title="This archive" hint="Enter these on a camera, a workstation or a RIS.">
      <Loaded query={server}>
        {(info) => (
          <Stack gap={4} px="sm" py="xs">
            <Facts
              items={{
                'AE title': <b>{info.aeTitle}</b>,
                Host: <b>{reachableHost(info, location.hostname)}</b>,
                Port: <b>{info.dicomPort}</b>,
                'TLS port': info.dicomTlsPort === null ? 'Off' : <b>{info.dicomTlsPort}</b>,
                'HL7 port': <b>{info.hl7Port}</b>,
                Version: info.version,
              }}
            />
            {info.loopbackOnly ? (
              <Text c="dimmed">
                <Text span c="yellow.4">
                  Only this machine can connect,
                </Text>{' '}
                and it may store without being registered. To let a camera in, start the server with{' '}
                <Code>--host 0.0.0.0</Code>.
              </Text>
            ) : (
              <Text c="dimmed">Other machines can connect. Anyone may echo; all else needs a registered device.</Text>
            )}
          </Stack>
        )}
      </Loaded>
    </Panel>
  );
}
