import { useDocumentVisibility } from '@mantine/hooks';
import { useQueryClient } from '@tanstack/react-query';
import { useEffect, useState } from 'react';
import { queries } from './queries.js';
import { createRefresher } from './refresher.js';
import { apiUrl } from './request.js';

const REFRESH_PAUSE_MS = 600;
const RECONNECT_MS = 3000;

/** Keeps queries fresh from the server's events. Returns false while the stream is broken. */
export function useLiveUpdates(): boolean {
  const client = useQueryClient();
  const visibility = useDocumentVisibility();
  const [connected, setConnected] = useState(true);

  useEffect(() => {
    // A browser allows six connections to a host, which a few forgotten tabs would use up.
    if (visibility === 'hidden') return;
    const refresh = createRefresher(client, REFRESH_PAUSE_MS);
    let source: EventSource;
    let retry: ReturnType<typeof setTimeout> | undefined;

    function connect(): void {
      source = new EventSource(apiUrl('/events'));
      source.onmessage = (event: MessageEvent<string>) => refresh(event.data);
      source.onopen = () => {
        setConnected(true);
        refresh();
      };
      // EventSource gives up for good on an error status, and does not say whether that was a 401.
      source.onerror = () => {
        source.close();
        setConnected(false);
        void client.invalidateQueries({ queryKey: queries.session().queryKey });
        retry = setTimeout(connect, RECONNECT_MS);
      };
    }

    connect();
    return () => {
      clearTimeout(retry);
      source.close();
    };
  }, [client, visibility]);

  return connected;
}
