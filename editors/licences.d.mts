export function crateLicences(crate: string, target: string): string;
export function packageLicences(files: string[]): string;
