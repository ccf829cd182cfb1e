import { IconCloudDown, IconFileText, IconPhotoOff } from '@tabler/icons-react';
import { useQuery } from '@tanstack/react-query';
import { useState, type ReactElement } from 'react';
import type { InstanceSummary } from '../../../server/contract/archive.js';
import { errorOfAnswer, unreachable } from '../../api/request-error.js';
import { formatInstant } from '../../format/dates.js';
import { formatSize } from '../../format/numbers.js';
import { Empty } from '../../ui/Empty.js';
import { Facts } from '../../ui/Facts.js';
import { Spinner } from '../../ui/Loaded.js';
import classes from './study.module.css';

export function Preview({ instance, offline }: { instance: InstanceSummary; offline: boolean }): ReactElement {
  const { renderedUrl: url, frameCount } = instance;
  const [failedUrl, setFailedUrl] = useState<string>();
  const [loadedUrl, setLoadedUrl] = useState<string>();
  return (
    <>
      <div className={classes.preview}>
        {url === null && offline && (
          <Empty icon={IconCloudDown} title="No preview while offline" hint="It appears when the study is back." />
        )}
        {url === null && !offline && (
          <Empty icon={IconFileText} title="This object has no image" hint="Its content is under Tags." />
        )}
        {url !== null && url === failedUrl && <PreviewFailure url={url} />}
        {url !== null && url !== failedUrl && (
          <>
            <img
              src={url}
              alt="Preview of the chosen image"
              draggable={false}
              aria-busy={url !== loadedUrl}
              onLoad={() => setLoadedUrl(url)}
              onError={() => setFailedUrl(url)}
            />
            {url !== loadedUrl && <Spinner />}
          </>
        )}
      </div>
      <div className={classes.details}>
        <Facts
          items={{
            Frames: frameCount > 1 && `${frameCount}, all in the viewer`,
            File: formatSize(instance.size),
            Syntax: instance.transferSyntaxName,
            Received: formatInstant(instance.receivedAt),
            From: instance.source,
          }}
        />
      </div>
    </>
  );
}

/** An image element does not say why it failed, so the request is made again for the server's reason. */
function PreviewFailure({ url }: { url: string }): ReactElement {
  const { data: reason } = useQuery({ queryKey: ['preview-failure', url], queryFn: () => reasonOf(url) });
  return <Empty icon={IconPhotoOff} title="No preview" hint={reason} />;
}

async function reasonOf(url: string): Promise<string> {
  try {
    const response = await fetch(url);
    if (response.ok) return 'The picture did not load. Reload the page to try again.';
    return errorOfAnswer(response.status, await response.text()).message;
  } catch {
    return unreachable().message;
  }
}
