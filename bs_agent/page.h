/* The live page. The build makes its table from the files in page/. */
#ifndef BS_PAGE_H
#define BS_PAGE_H

#include "monitor/monitor.h"

extern const struct asset page_assets[];

#endif
