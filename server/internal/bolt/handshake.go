package bolt

import (
	"errors"
	"io"
	"slices"
)

// version is the major number and then the minor, a byte each.
type version uint16

// The versions that brought something new.
const (
	v4_4 version = 0x0404
	v5_0 version = 0x0500 // element ids, and datetimes in UTC
	v5_1 version = 0x0501 // LOGON and LOGOFF
	v5_4 version = 0x0504 // TELEMETRY
	v5_6 version = 0x0506 // statuses in place of notifications
	v5_7 version = 0x0507 // GQLSTATUS in failures
	v5_8 version = 0x0508 // the home database's name in the replies to BEGIN and RUN
)

// versions is those that are served, the newest first. No server has ever spoken 5.5.
var versions = []version{v5_8, v5_7, v5_6, v5_4, 0x0503, 0x0502, v5_1, v5_0, v4_4}

const magic = "\x60\x60\xB0\x17"

// handshake reads the client's four proposals, and replies with the version that is taken, or with zero.
func handshake(from io.Reader, to io.Writer) (version, error) {
	var opening [len(magic) + 16]byte
	proposals := opening[len(magic):]
	if _, err := io.ReadFull(from, opening[:len(magic)]); err != nil || string(opening[:len(magic)]) != magic {
		return 0, errors.New("the client does not speak Bolt")
	}
	if _, err := io.ReadFull(from, proposals); err != nil {
		return 0, err
	}
	taken := negotiate(proposals)
	if _, err := to.Write([]byte{0, 0, byte(taken), byte(taken >> 8)}); err != nil || taken == 0 {
		return 0, errors.New("the client has no version of Bolt in common with the server")
	}
	return taken, nil
}

// negotiate takes the first proposal that it can. Each is a version, and how many minor ones before it will do too.
func negotiate(proposals []byte) version {
	for proposal := range slices.Chunk(proposals, 4) {
		earlier, minor, major := proposal[1], proposal[2], proposal[3]
		newest := version(major)<<8 | version(minor)
		for _, v := range versions {
			if v <= newest && v >= newest-version(min(earlier, minor)) {
				return v
			}
		}
	}
	return 0
}
