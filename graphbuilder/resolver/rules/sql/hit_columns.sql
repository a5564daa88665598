rule TEXT,
-- The record at fault, or for one that could not be read, its file and its number there.
node BIGINT,
source INT,
number BIGINT,
-- The link at fault, or else some other field.
link BIGINT,
field BIGINT,
tag TEXT,
data TEXT,
-- Those of the link's relations that are at fault, when not all are.
coded TEXT[],
-- The other record, and its link back.
target BIGINT,
answer BIGINT,
-- The key of the message, and a JSON object of the values that it names.
message TEXT,
details TEXT,
-- The record that the remedy names, or else the mended field itself, in line notation.
suggested BIGINT,
suggestion TEXT,
-- Whether the record has that link already.
would_duplicate BOOL,
-- A record, as a message, of which the two say what the remedy would contradict; and the relation
-- that this makes between them, if it makes one.
third TEXT,
peers TEXT,
-- Not reported, since another hit stands for it.
is_folded BOOL,
-- Exempts one hit of a rule that casts doubt.
casts_no_doubt BOOL
