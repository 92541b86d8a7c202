/** Manuals print whole endpoints, and people paste those. `apiPath` matches what to drop from the end of the path. */
export function withBaseUrl<Settings extends { url: string }>(settings: Settings, apiPath: RegExp): Settings {
  const url = new URL(settings.url);
  url.pathname = url.pathname.replace(apiPath, '');
  return { ...settings, url: url.href.replace(/\/+$/, '') };
}
