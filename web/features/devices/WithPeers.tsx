import { useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import type { Peer } from '../../../server/contract/network.js';
import { queries } from '../../api/queries.js';
import { Dialog } from '../../ui/dialogs.js';
import { Loaded } from '../../ui/Loaded.js';
import { NoPeers } from './NoPeers.js';

interface WithPeersProps {
  title: string;
  only?: (peer: Peer) => boolean;
  children: (peers: Peer[]) => ReactElement;
}

/** Shows a dialog that needs a device to call once there is one, and until then says why not. */
export function WithPeers({ title, only = () => true, children }: WithPeersProps): ReactElement {
  const query = useQuery(queries.peers());
  const peers = query.data?.filter(only) ?? [];
  if (peers.length > 0) return children(peers);
  return (
    <Dialog title={title}>
      <Loaded query={query}>{() => <NoPeers title="No device to call for this" />}</Loaded>
    </Dialog>
  );
}
