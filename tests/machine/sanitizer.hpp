#pragma once

// The address sanitizer reserves terabytes and holds freed blocks back, so under it no bound on memory can be tested.
#if defined(__SANITIZE_ADDRESS__)
#define HADAL_ADDRESS_SANITIZER
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define HADAL_ADDRESS_SANITIZER
#endif
#endif
