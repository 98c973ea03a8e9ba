/* The words for what can go wrong. */
#include "ntcq.h"

const char *ntcq_status_text(enum ntcq_status status)
{
    switch (status) {
    case NTCQ_OK:
        return "no error";
    case NTCQ_SKIPPED:
        return "the estimate is all zero, or holds NaN or Inf";
    case NTCQ_BAD_SETTINGS:
        return "the settings are not usable";
    case NTCQ_NO_MEMORY:
        return "out of memory";
    case NTCQ_TRUNCATED:
        return "the bits end inside a report";
    case NTCQ_NO_STATE:
        return "there is no earlier beam for a differential report to correct, or no estimate to "
               "forecast from";
    case NTCQ_NOT_HERMITIAN:
        return "the matrix is not Hermitian, or holds NaN or Inf";
    case NTCQ_INDEFINITE:
        return "the matrix is zero or indefinite, and a covariance has no negative eigenvalue";
    case NTCQ_BAD_TIME:
        return "the time is not after the last estimate's, or the lead is out of range";
    case NTCQ_BAD_MIXTURE:
        return "each of a mixture's components must have two orthonormal bases, positive "
               "variances, and zeros elsewhere";
    case NTCQ_BAD_LENGTH:
        return "the estimate is not of a frame's length, or a buffer is too short";
    }
    return "unknown status";
}
