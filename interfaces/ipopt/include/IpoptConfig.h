#pragma once

/* The version of Ipopt whose interfaces thalweg's stand-in has. */
#define IPOPT_VERSION "3.14.19"
#define IPOPT_VERSION_MAJOR 3
#define IPOPT_VERSION_MINOR 14
#define IPOPT_VERSION_RELEASE 19

/* Lets a program tell the stand-in from Ipopt. */
#define IPOPT_IS_THALWEG 1

#define IPOPT_CALLCONV
#define IPOPTLIB_EXPORT __attribute__((visibility("default")))
