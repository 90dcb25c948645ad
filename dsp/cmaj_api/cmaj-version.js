/** The version of the Cmajor language and patch format that this host implements. */
export function getCmajorVersion() {
    return "1.0";
}
