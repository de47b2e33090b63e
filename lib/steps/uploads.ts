import { statSync } from 'node:fs';
import { uploadEffect } from '../effects/forge.ts';
import { mapLimited } from '../engine/limit.ts';
import type { ForgeAsset, ForgeRelease } from '../services/forge/forge.ts';
import type { AssetFile } from './asset-list.ts';
import type { StepContext } from './step.ts';

/** As many at once as the forge takes. Their progress is shown as one. */
export async function uploadAll(
  context: StepContext,
  draft: ForgeRelease,
  assets: readonly AssetFile[],
  replaces: boolean,
): Promise<ForgeAsset[]> {
  const { uploadsAtOnce } = await context.tools.forge();
  const files = assets.map(({ path, name, contentType }) => ({
    path,
    name,
    contentType,
    size: statSync(path).size,
  }));
  const total = files.reduce((sum, { size }) => sum + size, 0);
  let sent = 0;
  const uploads = await mapLimited(files, uploadsAtOnce, (file) => {
    let counted = 0;
    function progress(done?: number): void {
      if (done === undefined) return context.activity.progress();
      sent += done - counted;
      counted = done;
      context.activity.progress(sent, total);
    }
    return context.perform(uploadEffect, { release: draft, file, replaces }, { progress });
  });
  return uploads.flatMap(({ asset }) => asset ?? []);
}
